"""A progress bar, in a notebook or on a terminal. It goes away when the work is done."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from html import escape
from time import monotonic
from typing import Any

from pfds.notices.text import plain
from pfds.schema.job import Progress

OnProgress = Callable[[Progress], None]
Show = Callable[[float, str], None]
PATIENCE = 2.0
"""Seconds before a bar appears that was not asked for."""


@contextmanager
def progress_bar(wanted: bool | None = None, name: str = "pfds") -> Iterator[OnProgress | None]:
    """By default there is one where somebody can see it, once the work has lasted a while."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    notebook = hasattr(shell, "kernel")
    if wanted is False or not (wanted or notebook or (sys.stderr and sys.stderr.isatty())):
        yield None
        return
    due, show = monotonic() + (0 if wanted else PATIENCE), None
    with ExitStack() as stack:

        def on_progress(now: Progress) -> None:
            nonlocal due, show
            if monotonic() < due:
                return
            show = show or stack.enter_context(_in_a_notebook() if notebook else _on_a_terminal())
            stress = (
                "" if now.stress is None else f", {now.stress_name or 'stress'} {now.stress:.6f}"
            )
            show(now.fraction, f"{plain(name)}: {now.phase.replace('_', ' ')}{stress}{left(now)}")
            due = monotonic() + 0.2

        yield on_progress


def of_jobs(ended: int, count: int, seconds: float) -> Progress:
    """That of many jobs, of which so many have ended in so long."""
    return Progress(phase=f"{ended:,} of {count:,} jobs", fraction=ended / count).after(seconds)


def left(now: Progress) -> str:
    """A clause on the remaining time, if there is an estimate."""
    if not (seconds := now.remaining_seconds):
        return ""
    unit, name = (1, "s") if seconds < 90 else (60, "min") if seconds < 5400 else (3600, "h")
    return f", about {max(1, round(seconds / unit)):,} {name} left"


@contextmanager
def _in_a_notebook() -> Iterator[Show]:
    """Plain HTML, which needs no widgets."""
    display: Any = sys.modules["IPython"].display.display
    handle = display({"text/plain": "pfds"}, raw=True, display_id=True)

    def show(fraction: float, text: str) -> None:
        bar = f'<progress max="1" value="{fraction:.3f}"></progress> {escape(text)}'
        handle.update({"text/html": bar, "text/plain": f"{fraction:.0%} {text}"}, raw=True)

    try:
        yield show
    finally:
        handle.update({"text/plain": ""}, raw=True)


@contextmanager
def _on_a_terminal() -> Iterator[Show]:
    from rich import console, progress

    columns = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    ]
    errors = console.Console(stderr=True)
    with progress.Progress(
        *columns, console=errors, transient=errors.is_terminal, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda fraction, text: bar.update(task, completed=fraction, description=text)
