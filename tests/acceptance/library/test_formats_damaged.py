"""A damaged file of any format is read or refused. It raises nothing else, and crashes nothing."""

import random
from contextlib import suppress

import pytest
from scipy import sparse

from pfds import InputError
from pfds.limits import Limits
from tests.support.formats import FEATURES, FULL, MATRICES, SQUARE, UUID, mat, matrix, table, zipped
from tests.support.workbooks import SHEET, ods, xls

ROUNDS = 150
LIMITS = Limits()
SEEDS = {name: text.encode() for name, (text, _) in MATRICES.items()}
SEEDS |= {f"{name} as features": text.encode() for name, text in FEATURES.items()}
SEEDS |= {
    "mat": mat({"s": {"D": SQUARE, "note": "text"}}),
    "compressed mat": mat({"D": SQUARE}, do_compression=True),
    "sparse mat": mat({"A": sparse.csc_array(SQUARE)}),
    "xls": xls(SHEET, SHEET),
    "ods": ods(SHEET),
    "qza": zipped({f"{UUID}/data/distance-matrix.tsv": FULL}),
}
BITS = [*(bytes([c]) for c in b"\0\1\x7f\xff\n\t '\"[;=:!#09"), b"\xff\xff\xff\x7f", b"1e999"]


@pytest.mark.parametrize("name", SEEDS)
def test_damage_gives_an_input_error_at_worst(name):
    chance = random.Random(name)
    for _ in range(ROUNDS):
        data = bytearray(SEEDS[name])
        for _ in range(chance.randint(1, 3)):
            at, bit = chance.randrange(len(data) + 1), chance.choice(BITS)
            data[at : at + chance.choice([len(bit)] * 6 + [0, 9, 9999])] = bit
        with suppress(InputError):
            matrix(bytes(data), LIMITS, paths=chance.random() < 0.5)
        with suppress(InputError):
            table(bytes(data))
