"""`pfds inspect`."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Annotated, Any

import typer

from pfds.client import Client
from pfds.errors import PfdsError
from pfds.inputs.paths import with_files_read
from pfds.inspection import inspected
from pfds.limits import Limits
from pfds.notices.text import counted, listed, plain
from pfds.schema.inspection import Inspection
from pfds_cli.failing import refused
from pfds_cli.fields import (
    ApiKey,
    Attributes,
    Features,
    Files,
    Fixed,
    Follow,
    Initial,
    Labels,
    Preferences,
    Sources,
    Url,
    Weights,
    common_fields,
    job_fields,
    main_field,
    with_job_options,
)
from pfds_cli.printing import what_was_read
from pfds_cli.wording import FLAGS, FlagWording


@with_job_options
def inspect(
    files: Files,
    url: Url = None,
    api_key: ApiKey = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, one line a file.")] = False,
    features: Features = False,
    sources: Sources = False,
    preferences: Preferences = False,
    fixed: Fixed = None,
    weights: Weights = None,
    initial: Initial = None,
    follow: Follow = None,
    labels: Labels = None,
    attributes: Attributes = None,
    **options: Any,
) -> None:
    """Say what `solve` would make of each file, without solving it."""
    field, jobs = main_field(files, features=features, sources=sources, preferences=preferences)
    limits, worst = Limits.load(), 0
    common = common_fields(
        options,
        labels,
        limits,
        weights=weights,
        initial=initial,
        follow=follow,
        attributes=attributes,
        fixed=fixed,
    )
    with ExitStack() as stack:
        client = url and stack.enter_context(Client(url, api_key, retry_seconds=15))
        for file in jobs:
            words = FLAGS
            try:
                fields, words = job_fields(file, field, files, common, limits)
                found = (
                    client.inspect(**fields)
                    if client
                    else inspected(with_files_read(fields, limits), limits)
                )
            except PfdsError as error:
                worst = max(worst, refused(file if jobs == files else None, error, words, as_json))
                continue
            if as_json:
                sys.stdout.buffer.write(found.model_dump_json().encode() + b"\n")
            else:
                print(
                    *[f"== {plain(str(file))}"][: len(jobs) - 1],
                    *_described(found, words),
                    sep="\n",
                )
    raise typer.Exit(worst)


def _described(found: Inspection, words: FlagWording) -> Iterator[str]:
    preview = found.preview
    rows: list[Sequence[float | str | None]] = [preview.columns, *preview.values]
    for label, cells in zip(["", *preview.rows], rows, strict=True):
        texts = ("" if c is None else f"{c:.5g}" if isinstance(c, float) else c for c in cells)
        yield f"{plain(label)[:16]:16}" + "".join(f" {plain(text)[:12]:>12}" for text in texts)
    count = counted(found.input.objects, "object")
    yield f"\n{count} (read as {found.layout}): {listed(found.labels)}"
    if found.input.columns:
        yield f"Columns: {listed(found.input.columns, 12)}"
    if found.sheets:
        yield f"Sheets: {listed(found.sheets, 30)}"
    yield from what_was_read(found.input, found.notices, words)
