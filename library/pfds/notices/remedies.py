"""The changes that a notice can offer. A label finishes the phrase "To …", and fits a button."""

from collections.abc import Iterable, Sequence
from typing import Any

from pfds.notices.record import Remedy
from pfds.notices.text import counted, listed, quoted

MOST_NAMES = 10_000
"""A remedy that would list more is not offered."""
Names = Iterable[str | int] | None


def _set(label: str, /, **fields: Any) -> Remedy:
    return Remedy(label=label, set=fields)


def _adding(label: str, field: str, old: Names, new: Sequence[str]) -> Remedy | None:
    names = [*(old or ()), *new]
    return _set(label, **{field: names}) if len(new) <= MOST_NAMES else None


# What the data are

AS_FEATURES = Remedy(label="Map its rows as measurements", set={}, send_as="features")
AS_MATRIX = Remedy(label="Map it as one matrix", set={}, send_as="dissimilarities")
AS_PREFERENCES = Remedy(label="Map it as judges' ranks of items", set={}, send_as="preferences")
AS_TITRES = Remedy(
    label="Map it as titres of antigens and sera",
    set={"conversion": "titre"},
    send_as="preferences",
)
TITRES = _set("Take the values as titres", conversion="titre")
AS_GRAPH = _set("Map it as a graph", paths=True)
AS_PAIRS = _set("Read each row as a pair of objects", layout="pairs")
AS_LONG = _set("Read each row as one value of an object", layout="long")
PATTERN = _set("Give every entry length 1", conversion="pattern")
TRANSPOSE = _set("Map the columns", transpose=True)
UPRIGHT = _set("Map the rows", transpose=None)
AS_SIMILARITIES = _set("Take larger values as more alike", conversion="subtract")
AS_CORRELATIONS = _set("Take them as correlations", conversion="correlation")
AS_DISSIMILARITIES = _set("Take the values as they are", conversion=None)

# How a file is read

HEADER = _set("Read the first line as names", header=True)
NO_HEADER = _set("Read the first line as data", header=False)


def decimal(cell: str, as_thousands: bool) -> Remedy:
    """A reading of a cell such as 1,234 or 1.234."""
    mark = "point" if ("," in cell) == as_thousands else "comma"
    return _set(
        f"Take the mark as separating {'thousands' if as_thousands else 'decimals'}", decimal=mark
    )


def detected(field: str) -> Remedy:
    return _set("Go by the file's content", **{field: None})


def layout(name: str) -> Remedy:
    side, _, diagonal = name.partition("_")
    shape = f"{'an' if side == 'upper' else 'a'} {side} triangle"
    return _set(f"Read it as {shape} with{'' if diagonal else 'out'} a diagonal", layout=str(name))


def sheet(names: Sequence[str], place: int) -> Remedy:
    is_first_so_named = names.index(names[place]) == place
    choice = names[place] if is_first_so_named else place + 1
    return _set(f"Read {quoted(names[place])} instead", sheet=choice)


def attributes_sheet(name: str) -> Remedy:
    return _set(f"Take attributes from {quoted(name)}", attributes_sheet=name)


def as_empty(word: str, old: Names) -> Remedy | None:
    return _adding(f"Take {quoted(word)} as an empty cell", "missing_values", old, [word])


def pair_columns(names: Sequence[str]) -> Remedy:
    """Two columns of labels, and any of values."""
    label = f"Take the values from column {quoted(names[-1])}"
    return _set(label if len(names) > 2 else "Give every edge length 1", columns=list(names))


# The values

SYMMETRIZE = _set("Average the two triangles", symmetrize=True)
NEGATIVE_AS_ZERO = _set("Make negative values 0", negative="zero")
SHIFT = _set("Raise all until the least is 0", negative="shift")
MISSING_AS_ZERO = _set("Count empty cells as 0", missing="zero")
PAIRWISE = _set("Compare what each pair has", missing="pairwise")
DROP_INCOMPLETE = _set("Leave out the objects with empty cells", missing="drop")
GOWER = _set("Compare text too", metric="gower")
RUZICKA = _set("Compare the amounts", metric="ruzicka")
EUCLIDEAN = _set("Use Euclidean distances", metric="euclidean")
LARGEST_AS_CEILING = _set("Subtract from the largest", ceiling=None)


def ceiling(top: float) -> Remedy:
    return _set(f"Take {top:g} as the top of the scale", ceiling=top)


def pseudocount(small: float) -> Remedy:
    return _set(f"Add {small:g} to every value", pseudocount=small)


def standardize(step: str, old: Names) -> Remedy | None:
    return _adding("Give each column a like say", "standardize", old, [step])


# Columns and objects


def without_objects(labels: Sequence[str]) -> Remedy | None:
    which = listed(labels) if len(labels) < 3 else f"these {len(labels):,} objects"
    return _adding(f"Do without {which}", "exclude_objects", None, labels)


def without_columns(names: Sequence[str]) -> Remedy | None:
    which = f"column {quoted(names[0])}" if len(names) == 1 else counted(len(names), "column")
    return _adding(f"Do without {which}", "exclude_columns", None, names)


def with_columns(columns: Sequence[str], regained: Sequence[str]) -> Remedy | None:
    if len(set(columns)) < len(columns):
        return None
    return _adding(f"Use {listed(regained, 2)} anyway", "columns", None, columns)


def as_groups(name: str, old: Names) -> Remedy | None:
    return _adding(f"Take {quoted(name)} as groups", "categorical", old, [name])


def as_missing(word: str, old: Names) -> Remedy | None:
    return _adding(f"Take {quoted(word)} as missing", "missing_values", old, [word])


def presence(old: Names) -> Remedy | None:
    return _adding("Keep to presence and absence", "standardize", old, ["presence"])


def as_labels(name: str) -> Remedy:
    return _set("Take it as the labels", label_column=name)


# The model and the search

RATIO = _set("Fit the values themselves", level="ratio")
INTERVAL = _set("Fit the values up to a scale and a shift", level="interval")
ORDINAL = _set("Fit only the order", level="ordinal")
SPLINE = _set("Fit a smooth curve", level="spline")
BY_ROW = _set("Compare values only within a row", conditionality="row")
IDENTITY = _set("Give all sources one map", model="identity")
AUTOMATIC = _set("Let pfds choose the schedule", lambdas=None)
NOT_FOLLOWING = _set("Take the best map, however much it moves", follow=None)
ONE_ROUND = _set("Search on from this map", search_rounds=1)
NO_TIME_LIMIT = _set("Let it finish", time_limit=None)
NORMALIZE = _set("Scale the table", normalize=None)
JACKKNIFE = _set("Use a jackknife", stability="jackknife")
FEW_PERMUTATIONS = _set("Have p-values", permutations=99)


def without(*fields: str) -> Remedy:
    return _set(f"Do without {'it' if len(fields) == 1 else 'them'}", **dict.fromkeys(fields))


def keeping(field: str, names: Sequence[str | int]) -> Remedy:
    return _set("Do without them", **{field: list(names) or None})


def at_most(field: str, most: int) -> Remedy:
    return _set("Take the most that is possible", **{field: most})


def dimensions(count: int) -> Remedy:
    return _set(f"Map in {counted(count, 'dimension')}", dimensions=count)


def more_effort(old: float) -> Remedy | None:
    """Thorough, or ten times as much as before; nothing for a search that was very long."""
    effort = "thorough" if old <= 1 else 10 * old
    return _set("Search longer", effort=effort) if old <= 100 else None


def more_iterations(old: int) -> Remedy:
    return _set("Allow ten times as many", max_iterations=min(10 * old, 10**9))


# Designs

SEQUENTIAL = _set("Test each term after those before it", term_tests=None)


def strata(name: str) -> Remedy:
    return _set(f"Shuffle with respect to {quoted(name)}", strata=name)


def as_strata(name: str, terms: Sequence[str]) -> Remedy:
    others = [term for term in terms if name not in term.split(":")]
    return _set(f"Take {quoted(name)} as the strata", strata=name, terms=others)


def set_aside(name: str, excluded: Names, used: Names) -> Remedy | None:
    label = f"Make {quoted(name)} an attribute"
    return None if used else _adding(label, "exclude_columns", excluded, [name])


def without_term(name: str, terms: Sequence[str]) -> Remedy:
    return _set(f"Do without {quoted(name)}", terms=[t for t in terms if t != name] or None)


def marginal(terms: Sequence[str]) -> Remedy:
    return _set("Test each after the others", terms=list(terms), term_tests="marginal")


# Plots


def color(name: str) -> Remedy:
    return _set(f"Colour by {quoted(name)}", color=name)


def groups(names: Sequence[str]) -> Remedy:
    return _set(f"Show the first {len(names)}", groups=list(names))
