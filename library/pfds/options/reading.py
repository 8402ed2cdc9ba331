"""How files are read, and how their numbers become dissimilarities."""

import codecs
import re
from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any, Literal

import numpy as np
import orjson
from pydantic import (
    Field,
    StrictInt,
    StrictStr,
    ValidationInfo,
    field_validator,
)

from pfds.validation import Strict


class Conversion(StrEnum):
    """How similarities s become dissimilarities."""

    SUBTRACT = "subtract"
    NEGATIVE_LOG = "negative_log"
    CORRELATION = "correlation"
    PROBIT = "probit"
    PATTERN = "pattern"
    TITRE = "titre"


class Layout(StrEnum):
    """How the pairs are arranged. `lower` and `upper` are triangles without the diagonal.

    `long` has a line for each value of features, preferences or sources."""

    SQUARE = "square"
    LOWER = "lower"
    LOWER_DIAGONAL = "lower_diagonal"
    UPPER = "upper"
    UPPER_DIAGONAL = "upper_diagonal"
    CONDENSED = "condensed"
    PAIRS = "pairs"
    LONG = "long"


Metric = Literal[
    "braycurtis", "canberra", "chebyshev", "cityblock", "correlation", "cosine", "dice",
    "euclidean", "gower", "hamming", "horn", "jaccard", "jensenshannon", "mahalanobis", "minkowski",
    "rogerstanimoto", "russellrao", "ruzicka", "seuclidean", "sokalsneath", "sqeuclidean", "yule",
]  # fmt: skip


_SPELLINGS = {
    "bray": "braycurtis", "manhattan": "cityblock", "l1": "cityblock", "taxicab": "cityblock",
    "euclid": "euclidean", "l2": "euclidean", "squaredeuclidean": "sqeuclidean",
    "maximum": "chebyshev", "chebychev": "chebyshev", "pearson": "correlation",
    "sorensen": "dice", "sørensen": "dice", "js": "jensenshannon", "morisitahorn": "horn",
    "hornmorisita": "horn", "ružička": "ruzicka", "soergel": "ruzicka",
}  # fmt: skip


Step = Literal[
    "zscore", "range", "sqrt", "log1p", "relative", "hellinger", "wisconsin", "clr", "presence",
    "community",
]  # fmt: skip


_FOR_AMOUNTS = {
    "braycurtis", "canberra", "dice", "horn", "jaccard", "jensenshannon", "russellrao", "ruzicka",
    "sokalsneath", "clr", "community", "hellinger", "presence", "relative", "wisconsin",
}  # fmt: skip


Column = StrictStr | StrictInt
"""By its name, or else by its number from 1."""


LISTS = (
    *("columns", "exclude_columns", "exclude_objects", "standardize", "categorical"),
    *("missing_values", "terms"),
)


def usual_spelling(metric: Any) -> Any:
    if not isinstance(metric, str):
        return metric
    plain = re.sub(r"[\s_–-]", "", metric.lower())
    return _SPELLINGS.get(plain, plain)


class Missing(StrEnum):
    """What to do with an empty cell among features."""

    REFUSE = "refuse"
    DROP = "drop"
    ZERO = "zero"
    PAIRWISE = "pairwise"


class Negative(StrEnum):
    """What to do with a negative dissimilarity."""

    REFUSE = "refuse"
    ZERO = "zero"
    SHIFT = "shift"


class ReadingOptions(Strict):
    metric: Metric = "euclidean"
    """How features become dissimilarities: a name from scipy's pdist, gower, horn or ruzicka."""
    conversion: Conversion | None = None
    """For similarities s: ceiling − s, −log s, √(1 − s), |Φ⁻¹(s)|; a graph's pattern; titres."""
    ceiling: float | None = None
    """What the subtract conversion subtracts from. Default: the largest entry."""
    minimum_titre: float | None = Field(None, gt=0)
    """The least that a serum's highest titre counts as, such as 1280."""
    power: float = Field(1, gt=0, le=100)
    """Raise the dissimilarities to this power, after any conversion."""
    symmetrize: bool = False
    """Average the two triangles of a matrix instead of refusing it when they differ."""
    layout: Layout | None = None
    """The layout of the main file. Default: told from its content, but never long for features."""
    weights_layout: Layout | None = None
    """The layout of the weights file. Default: told from its content."""
    header: bool | None = None
    """Whether the main file has a row of column names. Default: told from its content."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark in files. Default: told from their content."""
    encoding: str | None = Field(None, max_length=40)
    """The character encoding of files, such as cp1250. Default: told from their content."""
    sheet: Column | None = None
    """A workbook's sheet, or a variable of a .mat file. Default: the first visible table."""
    attributes_sheet: Column | None = None
    """The attributes' sheet; without a file of attributes, that of the data's workbook."""
    transpose: bool = False
    """The objects are the columns of the features, not the rows."""
    label_column: Column | None = None
    """The column that names the objects. Default: told from the content."""
    columns: list[Column] | None = None
    """The features to use; for a list of pairs or a long list, its labels and then its value."""
    exclude_columns: list[Column] | None = None
    """Columns of the features to leave out. A few columns of numbers become attributes."""
    exclude_objects: list[Column] | None = None
    """The labels of objects to leave out."""
    missing: Missing = Missing.REFUSE
    """Empty feature cells: drop the object, take them as zero, or compare what a pair shares."""
    missing_values: list[Column] | None = None
    """Further words, or codes such as -999, that mean an empty cell in the data or attributes."""
    standardize: list[Step] | None = None
    """Steps applied to the features, in order; community is the usual rule for species counts."""
    pseudocount: float | None = Field(None, gt=0)
    """What the clr step adds to every value, since 0 has no logarithm."""
    negative: Negative = Negative.REFUSE
    """Negative dissimilarities: set them to zero, or shift all up until the least is 0."""
    paths: bool = False
    """The pairs are a graph's edges: fill the missing ones with shortest paths."""
    categorical: list[Column] | None = None
    """Attributes, or columns of the features, whose numbers are only the names of groups."""

    @property
    def is_for_amounts(self) -> bool:
        """Whether the features are compared as abundances, counts or presences."""
        return not _FOR_AMOUNTS.isdisjoint([self.metric, *(self.standardize or ())])

    @field_validator(*LISTS, mode="before", check_fields=False)
    @classmethod
    def _listed(cls, value: Any, info: ValidationInfo) -> Any:
        """One item, a list, or text that is a JSON list or has commas between the items."""
        if value is None:
            return None
        if isinstance(value, str):
            is_json = value.lstrip().startswith("[")
            value = orjson.loads(value) if is_json else [part.strip() for part in value.split(",")]
        items = list(value) if isinstance(value, Iterable) else [value]
        items = [item.item() if isinstance(item, np.generic) else item for item in items]
        if info.field_name in ("missing_values", "terms"):
            items = [str(item) if type(item) in (int, float) else item for item in items]
        if isinstance(value, Mapping) or any(type(item) not in (str, int) for item in items):
            kinds = (
                "steps, such as zscore"
                if info.field_name == "standardize"
                else "names or whole numbers"
            )
            raise ValueError(f"it must be a list of {kinds}")
        if re.search("[\ud800-\udfff]", "".join(map(str, items))):
            raise ValueError("it is not valid Unicode")
        return items or None

    @field_validator("metric", mode="before")
    @classmethod
    def _usual_spelling(cls, name: Any) -> Any:
        return usual_spelling(name)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None and "escape" in codecs.lookup(name).name:
                raise LookupError
            if name is not None and "0,1".encode(name).decode(name) != "0,1":
                raise LookupError
        except (LookupError, ValueError):
            raise ValueError("it is not a known character encoding") from None
        if name is not None and codecs.lookup(name).name in ("idna", "punycode"):
            raise ValueError("it is not an encoding for files")
        return name
