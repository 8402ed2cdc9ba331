"""A design's tests against vegan's adonis2, and the table of pairs of a large matrix."""

import subprocess
import tempfile
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

import pfds
from benchmarks.measuring import header, mixture, peak_memory, row, timed, warm_up
from tests.support.processes import ROOT, Service

ADONIS = """
    suppressMessages(library(vegan)); set.seed(1)
    d <- vegdist(read.csv("table.csv")); env <- read.csv("sites.csv")
    cat(system.time(adonis2(d ~ a + b + x, env, permutations = 999, by = "terms"))[["elapsed"]])
"""


def _against_adonis() -> None:
    random, n = np.random.default_rng(0), 1000
    table = pd.DataFrame(random.poisson(np.exp(mixture(n) / 4 + 1))).add_prefix("s")
    sites = pd.DataFrame({"a": random.choice([*"pqr"], n), "b": random.choice([*"stuv"], n)})
    sites["x"] = random.normal(size=n)
    study = {"features": table, "metric": "bray", "attributes": sites, "permutations": 999}
    own = timed(pfds.solve, **study, terms=["a", "b", "x"])[1]
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(f"{folder}/table.csv", index=False)
        sites.to_csv(f"{folder}/sites.csv", index=False)
        theirs = float(subprocess.check_output(["Rscript", "-e", ADONIS], text=True, cwd=folder))
    row(
        "Three terms, 999 permutations, 1,000 objects: the whole job",
        f"{own:.1f} s; adonis2 alone takes {theirs / own:.1f} × as long",
    )


def _tutorial() -> None:
    study = {"features": ROOT / "examples/grazing.csv", "metric": "bray", "level": "ordinal"}
    sites = ROOT / "examples/grazing_visits.csv"
    alone = timed(pfds.solve, **study)[1]
    whole = timed(pfds.solve, **study, attributes=sites, terms="grazing*year", strata="plot")[1]
    row("The tutorial's study", f"{whole:.2f} s, of which the map takes {alone:.2f} s")


def _pairs() -> None:
    delta = pdist(mixture(10_000))
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as service:
        with pfds.Client(service.url) as client:
            job = client.wait(client.submit(delta, effort="quick"))
        # Writing 5 there resets the peak, which sending the matrix has raised.
        api = service.part("api").pid
        Path(f"/proc/{api}/clear_refs").write_text("5")
        before = peak_memory(api)

        def download() -> int:
            with httpx.stream("GET", f"{service.url}{job.links['pairs']}?format=csv") as answer:
                return sum(map(len, answer.iter_bytes()))

        size, seconds = timed(download)
        more = (peak_memory(api) - before) / 1e6
    row(
        "The pairs of 10,000 objects as CSV",
        f"{size / 1e9:.1f} GB in {seconds:.0f} s; the API grows by {more:.0f} MB",
    )


def main() -> None:
    warm_up()
    header("", "Measured")
    _against_adonis()
    _tutorial()
    _pairs()
