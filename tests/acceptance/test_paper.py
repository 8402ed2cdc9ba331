"""The paper's tables through real HTTP, a real worker process and a real server."""

import shutil

import pytest

from tests.support.data import assert_paper_table, example, paper, reference, require
from tests.support.processes import Redis, Service

CHI_SQUARE = [
    (198, 0.0, 0.175144, 0.321138),
    (5, 0.01, 0.175156, 0.027580),
    (3, 0.02, 0.175187, 0.025895),
    (1, 0.1, 0.175914, 0.015172),
    (1, 0.2, 0.177666, 0.004941),
    (4, 0.3, 0.178912, 0.000088),
    (6, 0.31, 0.178933, 0.000020),
    (20, 0.32, 0.178939, 0.0),
]


@pytest.fixture(scope="module", params=["embedded valkey", "redis-server"])
def either(request, tmp_path_factory):
    if request.param == "embedded valkey":
        yield request.getfixturevalue("service")
        return
    require(binary := shutil.which("redis-server"), "redis-server is not installed")
    folder = tmp_path_factory.mktemp("outside")
    with (
        Redis(folder, binary=binary) as redis,
        Service(folder, "--redis-url", redis.url) as running,
    ):
        yield running


def run(service, case):
    labels, matrix = reference(case["matrix"])
    job = service.solve({"dissimilarities": matrix.tolist(), "labels": labels, **case["options"]})
    return job["result"], service.rows(job["id"])


def test_the_chi_square_example_gives_the_papers_table(either):
    job = either.solve(example("chi_square"))
    names = ("iterations", "lambda", "stress", "penalty")
    printed = [dict(zip(names, row, strict=True)) for row in CHI_SQUARE]
    assert_paper_table(either.rows(job["id"]), printed)
    assert job["result"]["lambda_plus"] == 0.32


def test_all_thirteen_reproducible_tables_match_in_every_digit(either):
    cases = [case for case in paper()["tables"] if case["every_row"]]
    assert len(cases) == 13
    for case in cases:
        assert_paper_table(run(either, case)[1], case["rows"])


def test_morse_in_one_dimension_is_the_papers(either):
    case = paper()["morse_in_one"]
    result, rows = run(either, case)
    assert (len(rows), sum(row["iterations"] for row in rows)) == (2593, 5013)
    assert round(rows[-1]["stress"], 10) == 0.2303106976
    assert result["stress"] == pytest.approx(0.2303106976, abs=1e-9)
    assert result["order"] in (case["order"], case["order"][::-1])
    assert result["lambda_plus"] == 2.592
    assert result["stationarity"] < 1e-12
