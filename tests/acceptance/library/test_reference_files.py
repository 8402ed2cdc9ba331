"""Files that other tools wrote."""

import csv
import gzip

import pytest

from tests.support.data import shared
from tests.support.reading import (
    read,
    refusal,
)


def test_every_reference_file_gives_its_matrix_or_its_refusal():
    with shared("files/expected.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert cases
    for case in cases:
        data = shared(f"files/{case['file']}").read_bytes()
        if case["refusal_names"]:
            assert case["refusal_names"] in refusal(data)
            continue
        for found in (read(data), read(gzip.compress(data))):
            delta, labels = found.problem.pairs.delta, found.labels
            assert len(labels) == int(case["n"]), case
            assert [delta.sum(), delta @ delta] == pytest.approx(
                [float(case["sum"]), float(case["sum_of_squares"])]
            )
            assert not case["first_label"] or [labels[0], labels[-1]] == [
                case["first_label"],
                case["last_label"],
            ]
