"""A network of near pairs, and its list as text."""

from tests.support.networks import near_pairs

X, EDGES, DELTA = near_pairs(700, 5)


def as_text(edges, values):
    rows = (f"{i + 1},{j + 1},{v!r}" for (i, j), v in zip(edges, values.tolist(), strict=True))
    return "\n".join(["from,to,distance", *rows]).encode()
