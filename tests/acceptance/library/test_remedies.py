"""Every public file, sent as each kind of data, gets only remedies that lead to a map."""

import csv
import json

import pytest

import pfds
from pfds.inputs.paths import with_files_read
from pfds.inputs.rereading import applied
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from tests.support.data import SHARED, shared
from tests.support.remedies import answer, dead_ends

WAYS = [
    ("dissimilarities", {}),
    ("dissimilarities", {"conversion": "subtract"}),
    ("features", {}),
    ("features", {"metric": "bray", "transpose": True}),
    ("preferences", {}),
]


@pytest.mark.parametrize(("field", "options"), WAYS, ids=str)
def test_no_remedy_for_a_public_file_is_a_dead_end(field, options):
    folders = map(shared, ["files", "files/tables", "files/remedies"])
    paths = [path for folder in folders for path in sorted(folder.iterdir()) if path.is_file()]
    found, offered = [], 0
    for path in (path for path in paths if path.name not in ("README.md", "expected.tsv")):
        fields = {field: path, **options}
        notices = answer(fields, Limits())[0]
        offered += sum(len(notice.remedies) for notice in notices)
        found += [(path.name, *chain) for chain in dead_ends(fields, notices)]
    assert offered > 10 and found == [], "\n".join(map(str, found))


def cases():
    path = SHARED / "files/remedies/expected.tsv"
    lines = path.read_text().splitlines() if path.exists() else ["file", "absent"]
    return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def outcomes(fields, steps=3):
    """Each result, or refusal, that the offered remedies lead to."""
    try:
        found = pfds.solve(**fields, search_rounds=0, permutations=0)
    except pfds.InputError as error:
        found = error
    yield fields, found
    for remedy in (way for notice in found.notices for way in notice.remedies if steps):
        if "permutations" not in remedy.set:
            yield from outcomes(applied(fields, remedy), steps - 1)


@pytest.mark.parametrize("case", cases(), ids=lambda case: case["file"])
def test_a_file_that_misleads_gives_its_values_within_three_remedies(case):
    folder = shared("files/remedies")
    fields = {case["field"]: folder / case["file"], **json.loads(case["options"])}
    fields |= {"features": folder / case["features"]} if case["features"] else {}

    def is_right(fields, found):
        if case["must_mention"]:
            return any(case["must_mention"] in notice.message for notice in found.notices)
        if isinstance(found, Exception) or len(found.labels) != int(case["n"]):
            return False
        delta = prepare(with_files_read(fields, Limits()), Limits()).problem.pairs.delta
        fs = [round(each.permanova.f, 2) for each in found.attributes if each.permanova]
        squares = float(case["sum_of_squares"] or delta @ delta)
        return delta @ delta == pytest.approx(squares) and (
            not case["permanova_f"] or float(case["permanova_f"]) in fs
        )

    assert any(is_right(*each) for each in outcomes(fields))
