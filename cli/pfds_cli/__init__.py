"""The `pfds` command."""

import gc
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from pfds.errors import PfdsError
from pfds.loading.collecting import without_collecting
from pfds_cli import services
from pfds_cli.failing import complain, exit_code
from pfds_cli.wording import FLAGS


def application(with_solver: bool = True) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_pfds)
    app.command()(services.serve)
    app.command()(services.worker)
    if with_solver:
        with without_collecting():
            from pfds_cli import datasets, inspection, jobs, solve

        app.command()(solve.solve)
        app.command()(inspection.inspect)
        app.add_typer(jobs.app, name="jobs")
        app.add_typer(datasets.app, name="datasets")
    return app


def __getattr__(name: str) -> typer.Typer:
    if name != "app":
        raise AttributeError(f"module 'pfds_cli' has no attribute {name!r}")
    return application()


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pfds {version('pfds')}")
        raise typer.Exit


def _pfds(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Multidimensional scaling that looks for the global minimum."""


def main() -> None:
    words = sys.argv[1:]
    # The launcher only starts other processes, and need not make them wait for its own imports.
    with_solver = words[:1] not in (["serve"], ["worker"], ["--version"])
    app = application(with_solver)
    if with_solver:
        from pfds_cli.fields import with_boolean_values

        words = with_boolean_values(words)
    gc.freeze()  # or the collector walks all that was imported, several times on the way out
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(words, prog_name="pfds")
    except PfdsError as error:
        complain(FLAGS.of_error(error))
        sys.exit(exit_code(error))
