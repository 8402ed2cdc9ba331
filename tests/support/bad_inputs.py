"""Small inputs that each get a notice with remedies: its code, the file's text and the options."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from tests.support.data import cloud

RANDOM = np.random.default_rng(0)
COUNTS = pd.DataFrame(RANDOM.poisson(5, (12, 4)), [f"p{k}" for k in range(12)], list("wxyz"))
POINTS = np.vstack([RANDOM.standard_normal((19, 4)), [[60, 0, 0, 0]]])


def triangle(values):
    rows = squareform(values)
    return f"{len(rows)}\n" + "\n".join(
        f"g{k} {' '.join(map(str, row[:k]))}" for k, row in enumerate(rows)
    )


def features(frame, **options):
    return frame.to_csv(), {"as": "features", **options}


SQUARE = ",a,b,c,d\na,0,3,4.5,5\nb,3,0,6,7.25\nc,4.5,6,0,8\nd,5,7.25,8,0\n"
RANKS = pd.DataFrame(
    RANDOM.permuted(np.tile(np.arange(1, 5), (7, 1)), axis=1), list("ABCDEFG"), list("wxyz")
)
FAR = POINTS * np.where(np.arange(20) == 19, 50, 1)[:, None]
CASES = [
    ("looks_like_similarities", triangle(100 - cloud(9, 2)), {}),
    ("looks_like_similarities", "x,y,identity\na,b,9\na,c,2\nb,c,3", {}),
    ("looks_like_similarities", "1,.5,.2\n.5,1,.3\n.2,.3,1", {}),
    ("looks_like_dissimilarities", triangle(cloud(14, 2)), {"conversion": "subtract", "ceiling": 9}),
    ("outside_conversion", triangle(100 - cloud(9, 2)), {"conversion": "correlation"}),
    ("not_symmetric", "0,1,2\n3,0,2\n2,2,0", {}),
    ("disconnected", "a b 3\na c 4\nb c 5\na d 5\nb d 4\nc d 3\ne e 0", {}),
    ("negative_value", "-0.1 2 3", {}),
    ("infinite_weight", "0 2 2 3 3 4", {"weight_power": -1}),
    ("ceiling_guessed", triangle(99 - cloud(9, 2)), {"conversion": "subtract"}),
    ("strengths_as_lengths", "Source,Target,Type,Weight\na,b,Undirected,2\nb,c,Undirected,9\nc,d,Undirected,1", {"paths": True}),
    ("edges_without_lengths", "from,to\n1,2\n2,3\n3,4\n4,1", {}),
    ("edges_without_lengths", "a b\nb c\nc d\nd a", {}),
    ("not_square", "1 2\n2 3\n3 4\n4 5\n5 1\n1 3", {}),
    ("not_square", COUNTS.to_csv(), {}),
    ("not_square", RANKS.to_csv(), {}),
    ("not_square", COUNTS.assign(v=[*range(11, 0, -1), "11O"]).to_csv(), {}),
    ("no_table", "from,to\nOslo,Rome\nRome,Bern\nBern,Oslo\nBern,Lyon", {}),
    ("not_symmetric", COUNTS[:4].to_csv(), {}),
    ("not_a_number", SQUARE, {"layout": "pairs"}),
    ("no_such_attribute", *features(COUNTS.assign(g=[1, 2] * 6), categorical="g,h")),
    ("value_column_guessed", "#x\ty\tsites\tkm\na\tb\t9\t3\na\tc\t9\t4\nb\tc\t9\t5", {}),
    ("ambiguous_value_column", "FID1 IID1 FID2 IID2 N D\n0 a 0 b 9 3\n0 a 0 c 9 4\n0 b 0 c 9 5", {}),
    ("ambiguous_decimal_mark", "1.200;2.050;17", {}),
    ("layout_guessed", "3\n4 5\n6 7 8", {}),
    ("layout_mismatch", "3\n4 5\n6 7 8", {"layout": "upper"}),
    ("no_such_sheet", SQUARE, {"sheet": "x"}),
    ("source_count", SQUARE, {"as": "sources"}),
    ("option_does_not_apply", COUNTS.to_csv(), {"metric": "bray", "standardize": "sqrt"}),
    ("option_does_not_apply", SQUARE, {"knots": 1}),
    ("option_does_not_apply", SQUARE, {"stability": "bootstrap"}),
    ("too_many_dimensions", SQUARE, {"dimensions": 4}),
    ("too_many_dimensions", SQUARE, {"scree": 9}),
    ("no_effect", SQUARE, {"ties": "secondary"}),
    ("no_effect", SQUARE, {"max_iterations": 5}),
    ("looks_transposed", *features(COUNTS.rename(lambda name: f"OTU_{name[1:]}"))),
    ("column_swamps", *features(COUNTS.assign(depth=RANDOM.uniform(0, 900, 12)))),
    ("column_swamps", *features(COUNTS.assign(year=2020), metric="bray", exclude_columns="w")),
    ("columns_left_out", *features(COUNTS.assign(Total=COUNTS.sum(axis=1)))),
    ("negative_amounts", *features(COUNTS - 4, metric="bray")),
    ("empty_rows", *features(COUNTS.mul(np.arange(12) > 0, axis=0), metric="bray")),
    ("empty_rows", *features(COUNTS.mul(np.arange(12) > 1, axis=0), metric="bray")),
    ("empty_cells", *features(COUNTS.mask(np.eye(12, 4) > 0))),
    ("not_a_number", *features(COUNTS.assign(v=[*[1, 2] * 5, 3, "n.d."]))),
    ("logarithm_of_zero", *features(COUNTS.clip(4) - 4, standardize="clr")),
    ("no_numeric_column", "cap,gill\na,x\na,y\nb,x\nc,y", {"as": "features"}),
    ("first_column_guessed", "k,a,b\n901,1,2\n17,3,1\n455,2,5\n2,4,4", {"as": "features"}),
    ("looks_like_a_matrix", *features(pd.DataFrame(squareform(cloud(5))), standardize="sqrt")),
    ("wild_cells", *features(COUNTS.assign(v=[*range(11, 0, -1), 9999]), standardize="zscore")),
    ("far_objects", triangle(pdist(FAR)), {}),
    ("degenerate", triangle(pdist(POINTS)), {"level": "ordinal"}),
    ("schedule_too_short", triangle(cloud(9, 5)), {"lambdas": [0, 1e-05]}),
    ("time_limit_reached", triangle(cloud(9, 5)), {"time_limit": 1e-09}),
]  # fmt: skip
CASES = [pytest.param(*case, id=f"{case[0]}-{k}") for k, case in enumerate(CASES)]


def request(text, options):
    """As Python takes it."""
    options = {"search_rounds": 0, **options}
    field = options.pop("as", "dissimilarities")
    return {field: {"table": text.encode()} if field == "sources" else text.encode(), **options}
