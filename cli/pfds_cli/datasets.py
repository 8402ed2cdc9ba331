"""`pfds datasets`: data that a service keeps for later jobs."""

from typing import Annotated, Any

import typer
from typer import Option

from pfds.limits import Limits
from pfds.notices.text import plain
from pfds.schema.collections import Dataset
from pfds_cli import fields
from pfds_cli.fields import ApiKey
from pfds_cli.printing import what_was_read
from pfds_cli.remote import Ids, Json, Url, connected, for_each, print_facts, print_json
from pfds_cli.wording import FLAGS

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Keep data on a service.")


@app.command()
@fields.with_options_of(fields.DATASET_OPTIONS)
def upload(
    files: fields.Files,
    url: Url,
    api_key: ApiKey = None,
    as_json: Json = False,
    features: fields.Features = False,
    sources: fields.Sources = False,
    preferences: fields.Preferences = False,
    fixed: fields.Fixed = None,
    weights: fields.Weights = None,
    labels: fields.Labels = None,
    attributes: fields.Attributes = None,
    **options: Any,
) -> None:
    """Store each file with how to read it, and print the id that `solve --dataset` takes."""
    field, each = fields.main_field(
        files, features=features, sources=sources, preferences=preferences
    )
    limits = Limits.load()
    common = fields.common_fields(
        options, labels, limits, weights=weights, attributes=attributes, fixed=fixed
    )
    by_name = {str(file): file for file in each}

    def store(name: str) -> None:
        own = fields.job_fields(by_name[name], field, files, common, limits)[0]
        dataset = client.upload(**{"name": by_name[name].name[:200]} | own)
        return print_json(dataset.model_dump(mode="json")) if as_json else print(dataset.id)

    with connected(url, api_key) as client:
        for_each([*by_name], store)


@app.command("list")
def list_datasets(
    url: Url,
    api_key: ApiKey = None,
    as_json: Annotated[bool, Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """Those that you have uploaded, newest first."""
    with connected(url, api_key) as client:
        found = client.datasets()
    if as_json:
        return print_json([each.model_dump(mode="json") for each in found])
    print(f"{'id':24}  {'bytes':>13}  {'expires':16}  name")
    for each in found:
        size = sum(file.bytes for file in each.files)
        print(f"{each.id:24}  {size:13,}  {_expiry(each):16}  {plain(each.name or '')}")
    return None


def _expiry(dataset: Dataset) -> str:
    return f"{dataset.expires_at.astimezone():%Y-%m-%d %H:%M}" if dataset.expires_at else "in use"


@app.command()
def show(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """A data set's files, and what was read from them."""

    def write(dataset_id: str) -> None:
        found = client.dataset(dataset_id)
        if as_json:
            return print_json(found.model_dump(mode="json"))
        assert found.inspection is not None
        files = ", ".join(f"{file.field} ({file.bytes:,} bytes)" for file in found.files)
        read = found.inspection
        facts = {"id": found.id, "name": found.name, "files": files, "objects": read.input.objects}
        print_facts(facts | {"expires": _expiry(found), **found.given_options})
        return print(*what_was_read(read.input, read.notices, FLAGS), sep="\n")

    with connected(url, api_key) as client:
        for_each(ids, write)


@app.command()
def delete(ids: Ids, url: Url, api_key: ApiKey = None) -> None:
    """Remove a data set. Its jobs keep their results."""
    with connected(url, api_key) as client:
        for_each(ids, lambda dataset_id: client.delete(client.dataset(dataset_id)))
