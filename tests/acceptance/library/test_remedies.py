"""Every public file, sent as each kind of data, gets only remedies that lead to a map."""

import pytest

from pfds.limits import Limits
from tests.support.data import shared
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
