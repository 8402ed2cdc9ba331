"""Tables that other tools wrote."""

import csv
import json

import pytest

import pfds
from tests.support.data import shared
from tests.support.tables import read


def test_every_reference_table_gives_its_objects_or_names_the_cause():
    with shared("files/tables/expected.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert cases
    for case in cases:
        data = shared(f"files/tables/{case['file']}").read_bytes()
        try:
            found = read(**{case["field"]: data}, **json.loads(case["options"]))
        except pfds.InputError as error:
            assert not case["n"] and case["must_mention"] in str(error), case
            continue
        assert case["must_mention"] in " ".join(found.warnings), case
        if case["n"]:
            delta, labels = found.problem.pairs.delta, found.labels
            assert [str(len(labels)), labels[0], labels[-1]] == [
                case[k] for k in ("n", "first_label", "last_label")
            ]
            assert [delta.sum(), delta @ delta] == pytest.approx(
                [float(case["sum"]), float(case["sum_of_squares"])]
            )


def test_no_reference_matrix_raises_a_false_alarm():
    files = [path for path in shared("data").glob("*.csv") if path.name.count(".") == 1]
    assert len(files) > 25
    for path in set(files) - {shared("data/best_known.csv")}:
        delta = (found := read(dissimilarities=path.read_bytes())).problem.pairs.delta
        assert (found.warnings, read(dissimilarities=delta).warnings) == ([], []), path


def test_the_community_rule_gives_metamds_stress_on_varespec():
    options = {"standardize": "community", "metric": "Bray-Curtis", "level": "ordinal"}
    result = pfds.solve(features=shared("reference/data/varespec.csv"), **options)
    assert (round(result.stress_1, 6), result.warnings) == (0.182566, [])
