"""A small survey, as a table of samples and variables."""

import numpy as np
import pandas as pd

from pfds.inputs.submission import prepare
from pfds.limits import Limits

COUNTS = np.random.default_rng(0).poisson(4, (9, 4)).astype(float)
SPECIES, SITES = ["oak", "elm", "ash", "yew"], [f"p{k}" for k in "abcdefghi"]


def read(**fields):
    return prepare(fields, Limits())


def survey(**more):
    return pd.DataFrame(dict(zip(SPECIES, COUNTS.T, strict=True))).assign(**more)
