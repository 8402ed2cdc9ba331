"""`pfds serve --demo`."""

import json
from importlib.resources import files

from pfds.client import Client
from pfds.errors import PfdsError
from pfds_cli.failing import complain
from pfds_cli.printing import fit, table


def demonstrate(url: str, api_key: str | None) -> None:
    example = json.loads(
        (files("pfds_service") / "page/examples/parties_schedule.json").read_text()
    )
    try:
        with Client(url, api_key) as client:
            job = client.submit(**example)
            result = client.result(job)
    except PfdsError as error:
        complain(f"The demonstration did not finish: {error}")
        return
    print(
        "\nAn example: nine Dutch parties, with the extra dimensions squeezed out as λ grows.\n",
        *table(result),
        f"\n{fit(result)}\n",
        f"The job:  {url}{job.links['self']}",
        f"The page: {url}{job.links['page']}",
        f"\nTo map a table of your own, open {url}",
        sep="\n",
        flush=True,
    )
