"""The tables of pairs, objects and tests are the same by every way out."""

import csv
import io
import pickle

import httpx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds_cli import app
from tests.support.data import cloud, holes, noise
from tests.support.processes import ROOT

EXAMPLES = ROOT / "examples"
STUDY = {
    "features": EXAMPLES / "grazing.csv",
    "attributes": EXAMPLES / "grazing_visits.csv",
    "metric": "bray",
    "terms": "grazing*year",
    "strata": "plot",
}
CASES = {
    "features": STUDY,
    "ordinal": {"dissimilarities": noise(12).round(1) + 0.1, "level": "ordinal"},
    "holes": {"dissimilarities": cloud(12), "weights": holes(12), "level": "interval"},
    "fixed": {"dissimilarities": EXAMPLES / "ranges.csv", "fixed": EXAMPLES / "surveyed.csv"},
    "preferences": {"preferences": EXAMPLES / "rankings.csv"},
    "chunks": {"dissimilarities": cloud(1100), "weights": holes(1100), "level": "interval"},
}


@pytest.fixture(scope="module")
def client(service):
    with pfds.Client(service.url) as connected:
        yield connected


def fetched(client, job, table, **query):
    return httpx.get(client.url + job.links[table], params=query, timeout=60)


@pytest.mark.parametrize("case", CASES)
def test_the_pairs_give_back_the_maps_distances_and_its_stress_1(client, case, tmp_path):
    fields = CASES[case] | {"search_rounds": 0}
    result = client.result(job := client.submit(**fields))
    pairs = result.pairs()
    pd.testing.assert_frame_equal(pairs, pfds.solve(**fields).pairs())
    x = result.to_frame()
    ends = (x.loc[pairs[name]].to_numpy() for name in ("label_1", "label_2"))
    np.testing.assert_allclose(pairs.distance, np.linalg.norm(np.subtract(*ends), axis=1))
    misfit = pairs.weight @ pairs.residual**2 / (pairs.weight @ pairs.distance**2)
    assert misfit**0.5 == pytest.approx(result.stress_1)
    assert pairs.weight.min() > 1e-6
    result.to_csv(tmp_path / "pairs.csv", "pairs")
    assert (
        fetched(client, job, "pairs", format="csv").content == (tmp_path / "pairs.csv").read_bytes()
    )


def test_the_pairs_are_the_dissimilarities_that_were_computed(client, tmp_path):
    result = client.result(job := client.submit(**STUDY))
    wanted = pdist(pd.read_csv(STUDY["features"], index_col=0), "braycurtis")
    rows = fetched(client, job, "pairs").json()["pairs"]
    assert [row["dissimilarity"] for row in rows] == pytest.approx(wanted)
    result.save(tmp_path / "kept.npz")
    for again in pfds.load(tmp_path / "kept.npz"), pickle.loads(pickle.dumps(result)):
        assert again.pairs().to_dict("records") == rows


def test_pairs_that_stay_in_the_service_go_with_the_job_and_into_no_pickle(service):
    with pfds.Client(service.url) as client:
        result = client.result(job := client.submit(cloud(1050), search_rounds=0))
        with pytest.raises(pfds.InputError, match="no table of pairs"):
            pickle.loads(pickle.dumps(result)).pairs()
        client.delete(job)
    with pytest.raises(pfds.ServiceError):
        result.pairs()


def test_a_rivals_map_and_the_screes_are_tables_of_objects(client):
    delta = noise(14)
    result = client.result(job := client.submit(delta, scree=3))
    for query, stress in (
        ({"rival": 1}, result.rivals[0].stress),
        ({"dimensions": 3}, result.scree[2].stress),
    ):
        frame = result.objects(**query)
        assert fetched(client, job, "objects", **query).json()["objects"] == frame.to_dict(
            "records"
        )
        d = pdist(frame.drop(columns="label"))
        assert np.sum((d - delta) ** 2) / np.sum(delta**2) == pytest.approx(stress, rel=1e-5)
    assert result.objects(dimensions=2).point_stress.tolist() == result.point_stress
    for query in {"rival": 9}, {"dimensions": 4}, {"rival": 1, "dimensions": 1}:
        assert fetched(client, job, "objects", **query).json()["errors"][0]["code"] == "not_kept"


def test_users_text_stays_text(client):
    labels = ["=1+1", 'say "null"', "a,b\nc", "100%s", "007", "Zürich"]
    attributes = {"@kind%b": ["-x", "-x", "y", "y", "y", None], "label": [1, 2, None, 4, 5, 9]}
    job = client.wait(client.submit(squareform(cloud(6)), labels=labels, attributes=attributes))

    def rows(table):
        text = fetched(client, job, table, format="csv").content.decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text, newline="")))

    assert [row["label"] for row in rows("objects")] == ["'=1+1", *labels[1:]]
    assert [row["'@kind%b"] for row in rows("objects")] == ["'-x", "'-x", "y", "y", "y", ""]
    assert rows("objects")[2]["label_attribute"] == ""
    assert [row["label_2"] for row in rows("pairs")[:5]] == labels[1:]
    assert {row["name"] for row in rows("tests")} == {"'@kind%b", "label"}
    first = fetched(client, job, "objects").json()["objects"][0]
    assert (first["label"], first["@kind%b"]) == ("=1+1", "-x")


def test_the_command_writes_what_the_service_sends(client, tmp_path, capsys):
    job = client.wait(client.submit(**STUDY))
    tables = {name: tmp_path / f"{name}.csv" for name in ("pairs", "objects", "tests")}
    flags = [f"--{name}={value}" for name, value in STUDY.items() if name != "features"]
    flags += [f"--output={name}={path}" for name, path in tables.items()]
    assert app(["solve", str(STUDY["features"]), "--features", *flags], standalone_mode=False) == 0
    assert "grazing:year" in capsys.readouterr().out
    for name, path in tables.items():
        assert path.read_bytes() == fetched(client, job, name, format="csv").content
    tests = pd.read_csv(tables["tests"]).set_index(["test", "name"])
    assert tests.f["term"].tolist() == pytest.approx([row.f for row in job.result.design.rows])


def test_a_job_without_attributes_has_an_empty_table_of_tests(client):
    job = client.wait(client.submit(cloud(5)))
    assert fetched(client, job, "tests").json() == {"tests": []}
    assert client.result(job).tests().empty
