"""The `pfds` command."""

import gc
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from pfds.errors import PfdsError
from pfds_cli import fields, inspection, jobs, services, solve
from pfds_cli.printing import complain, exit_code

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(services.serve)
app.command()(services.worker)
app.command()(solve.solve)
app.command()(inspection.inspect)
app.add_typer(jobs.app, name="jobs")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pfds {version('pfds')}")
        raise typer.Exit


@app.callback()
def _pfds(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Multidimensional scaling that looks for the global minimum."""


def main() -> None:
    gc.freeze()  # or the collector walks all that was imported, several times on the way out
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(fields.with_boolean_values(sys.argv[1:]), prog_name="pfds")
    except PfdsError as error:
        complain(str(error))
        sys.exit(exit_code(error))
