"""What a notebook shows of a result. Users' text is escaped, and the map is a picture."""

from base64 import b64encode
from html import escape

from pfds.plots import Kind, draw, saved
from pfds.plots.parameters import Parameters
from pfds.reporting.outcome import Outcome


def as_html(outcome: Outcome, headline: str) -> str:
    result, asked = outcome.result, Parameters(width=6, dpi=130)
    picture = b64encode(saved(draw(outcome, Kind.MAP, asked), "png", asked)).decode()
    warnings = "".join(f"<li>{escape(warning)}</li>" for warning in result.warnings)
    return (
        f"<div><p><strong>{escape(headline)}</strong><br>{escape(result.interpretation or '')}</p>"
        + f"<p><strong>Warnings</strong></p><ul>{warnings}</ul>" * bool(warnings)
        + f'<img alt="The map" width="576" src="data:image/png;base64,{picture}"></div>'
    )
