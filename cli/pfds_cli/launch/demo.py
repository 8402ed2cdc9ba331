"""`pfds serve --demo`."""

import json
from importlib.resources import files

from pfds.client import Client
from pfds.errors import PfdsError
from pfds_cli.failing import complain
from pfds_cli.printing import summary


def demonstrate(url: str, api_key: str | None) -> None:
    example = json.loads(
        (files("pfds_service") / "page/examples/parties_schedule.json").read_text()
    )
    try:
        with Client(url, api_key) as client:
            job = client.submit(**example)
            text = summary(client.result(job))
    except PfdsError as error:
        complain(f"The demonstration did not finish: {error}")
        return
    print(
        f"\nThe Dutch parties, with the paper's schedule:\n\n{text}\n\n"
        f"The job:  {url}{job.links['self']}\nThe page: {url}{job.links['page']}",
        flush=True,
    )
