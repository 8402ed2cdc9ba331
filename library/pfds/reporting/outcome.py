"""All that a finished job leaves, and the archive in which it travels.

An archive is a numpy .npz file without pickles. `document` is UTF-8 JSON with the `format`, the
`result` and the `options`; the other members are the arrays of `Details` and of the trajectory.
It is also what `Result.save` writes, so every later release must read each format.
"""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import orjson

from pfds.errors import InputError, refusal
from pfds.inputs.features.recipe import Recipe
from pfds.inputs.features.standardizing import FittedStep
from pfds.options import Options
from pfds.reporting.pairs import KnownPairs
from pfds.reporting.report import Details, Everyone, per_object
from pfds.schema.result import PER_OBJECT, ResultDocument
from pfds_solver.arrays import Floats
from pfds_solver.pairs.features import Metric
from pfds_solver.trajectory import Trajectory

FORMAT = 1
MOST_PAIRS = 500_000
"""An archive leaves out the table of pairs if it has more. A thousand objects have fewer."""


@dataclass(frozen=True)
class Outcome:
    result: ResultDocument
    options: Options
    details: Details
    trajectory: Trajectory
    pairs: KnownPairs | None = None

    def __post_init__(self) -> None:
        if (everyone := self.details.everyone) is not None:
            # The coordinates stay an array, which serves wherever the lists would.
            each = per_object(everyone.labels, everyone.configuration, everyone.point_stress)
            object.__setattr__(self, "result", self.result.model_copy(update=each))

    def of_core(self) -> "Outcome":
        """For the trajectory, which in a large job is that of a sample."""
        if (everyone := self.details.everyone) is None:
            return self
        core, values = everyone.core, self.details.attributes
        labels = [everyone.labels[k] for k in core]
        some = Everyone(
            labels, everyone.configuration[core], everyone.point_stress[core], np.arange(len(core))
        )
        details = replace(
            self.details, everyone=some, attributes=None if values is None else values[:, core]
        )
        return replace(self, details=details)

    @property
    def automatic(self) -> bool:
        """Whether the table's last row is the result itself, under a λ that never ran."""
        return self.options.lambdas == "auto"

    def attribute_values(self) -> dict[str, list[float | str | None]]:
        """Each attribute's value for each object: a number, the name of a group, or None."""
        rows = [] if self.details.attributes is None else self.details.attributes.tolist()
        return {
            attribute.name: [
                None if v != v else attribute.groups[int(v)].name if attribute.groups else v
                for v in row
            ]
            for attribute, row in zip(self.result.attributes, rows, strict=True)
        }

    def pair_blocks(self) -> Iterator[Floats]:
        if self.pairs is None:
            raise refusal("not_kept.pairs", most=MOST_PAIRS)
        x = np.asarray(self.result.configuration)
        return self.pairs.blocks(x, self.details.multiple, bool(self.result.fixed))

    def other_map(self, rival: int | None, dimensions: int | None) -> Floats | None:
        """A rival's, counted from 1, or the scree's. None stands for the result's own."""
        if rival is not None and dimensions is not None:
            raise refusal("not_kept.both", at="/rival")
        if rival is not None:
            if self.details.rivals is None or not 1 <= rival <= len(self.result.rivals):
                raise refusal(
                    "not_kept.rival", at="/rival", number=rival, count=len(self.result.rivals)
                )
            return np.asarray(self.details.rivals[rival - 1])
        if dimensions in (None, own := len(self.result.configuration[0])):
            return None
        widths = [row.dimensions for row in self.result.scree if row.dimensions != own]
        if self.details.scree is None or dimensions not in widths:
            raise refusal("not_kept.dimensions", at="/dimensions", count=dimensions)
        return np.split(self.details.scree, np.cumsum(widths), axis=1)[widths.index(dimensions)]

    def archive(self, **more: Any) -> bytes:
        """`more` joins the document."""
        parts = vars(self.details) | (vars(everyone) if (everyone := self.details.everyone) else {})
        del parts["everyone"]
        if self.pairs is not None and len(self.pairs.delta) <= MOST_PAIRS:
            kept = {name: part for name, part in vars(self.pairs).items() if part is not None}
            parts |= {f"pair_{name}": part[:] for name, part in kept.items()}
        recipe = parts.pop("recipe")
        document = {
            "labels": parts.pop("labels", None),
            "format": FORMAT,
            "result": self.result.model_dump(mode="json", exclude=PER_OBJECT if everyone else None),
            "options": self.options.portable(),
            "recipe": recipe and _described(recipe, parts),
        }
        np.savez(
            file := io.BytesIO(),
            document=np.frombuffer(orjson.dumps(document | more), np.uint8),
            table=self.trajectory.table(),
            kept=np.array(self.trajectory.kept, np.int64),
            frames=np.array(self.trajectory.frames),
            **{name: part for name, part in parts.items() if part is not None},
        )
        return file.getvalue()


def from_archive(data: bytes) -> tuple[Outcome, dict[str, Any]]:
    """The outcome, and the archive's document."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            # An archive is not compressed, so one that declares more than its length is damaged.
            if sum(member.file_size for member in arrays.zip.infolist()) > 20 * len(data):
                raise ValueError
            document = orjson.loads(arrays["document"].tobytes())
            if document["format"] > FORMAT:
                raise refusal("later_release")
            details = Details(
                sample=arrays["sample"],
                curve=arrays["curve"],
                spectrum=arrays["spectrum"],
                shift=arrays["shift"] if arrays["shift"].ndim else float(arrays["shift"]),
                attributes=arrays.get("attributes"),
                rivals=arrays.get("rivals"),
                recipe=_built(document.get("recipe"), arrays),
                multiple=float(arrays["multiple"]) if "multiple" in arrays else None,
                scree=arrays.get("scree"),
                has_pairs=bool(arrays.get("has_pairs")),
                sample_senses=arrays.get("sample_senses"),
                old_places=arrays.get("old_places"),
            )
            parts: Any = {f.name: arrays.get(f"pair_{f.name}") for f in fields(KnownPairs)}
            pairs = None if parts["delta"] is None else KnownPairs(**parts)
            if document["labels"]:
                each = (arrays[k] for k in ("configuration", "point_stress", "core"))
                details = replace(details, everyone=Everyone(document["labels"], *each))
            rows = [(a, b, c, int(d)) for a, b, c, d in arrays["table"].tolist()]
            trajectory = Trajectory(rows, arrays["kept"].tolist(), list(arrays["frames"]))
        result, options = ResultDocument.model_validate(document["result"]), document["options"]
        return Outcome(
            result, Options.model_validate(options), details, trajectory, pairs
        ), document
    except InputError:
        raise
    except Exception:  # zipfile and numpy each fail in a dozen ways
        raise refusal("damaged_file.result") from None


_RECORDS: dict[str, Any] = {"recipe": Recipe, "step": FittedStep, "metric": Metric}


def _described(item: Any, members: dict[str, Any]) -> Any:
    """As JSON, in which an array is the name under which it has joined `members`."""
    if isinstance(item, np.ndarray):
        members[name := f"recipe_{len(members)}"] = item
        return {"member": name}
    for tag, kind in _RECORDS.items():
        if isinstance(item, kind):
            # An earlier release can still open a record whose later fields are empty.
            parts = {n: part for n, part in vars(item).items() if part is not None or n != "orders"}
            return {tag: {name: _described(part, members) for name, part in parts.items()}}
    return [_described(part, members) for part in item] if isinstance(item, list) else item


def _built(item: Any, members: Mapping[str, Any]) -> Any:
    if isinstance(item, dict):
        ((tag, inner),) = item.items()
        if tag == "member":
            return members[inner]
        return _RECORDS[tag](**{name: _built(part, members) for name, part in inner.items()})
    return [_built(part, members) for part in item] if isinstance(item, list) else item
