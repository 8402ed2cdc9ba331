"""What a map is to show: the parameters, checked against one job. Nothing is drawn here."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pfds.errors import refusal
from pfds.notices import remedies
from pfds.notices.text import closest, quoted
from pfds.options import Conversion
from pfds.plots.labels import shortened
from pfds.plots.parameters import USUAL_FEATURES, Parameters
from pfds.reporting.outcome import Outcome
from pfds.schema.result import Attribute, FeatureScore, Group, ResultDocument
from pfds_solver.arrays import Floats, Integers

MOST_GROUPS, MOST_SHAPES = 60, 10
ROLE = "role"
"""As a colour: rows against columns, or fixed points against the others. It is their default."""


@dataclass(frozen=True)
class Grouping:
    attribute: Attribute
    codes: Integers
    """Each object's place among the attribute's groups; −1 if it has no value."""
    shown: dict[int, str]
    """The names of the groups to draw, by their codes."""


@dataclass(frozen=True)
class Shading:
    name: str
    values: Floats
    """NaN where an object has none."""


@dataclass(frozen=True)
class Scene:
    projection: Floats
    """p × 2, from the map to the paper; 1 × 1 for a map in one dimension."""
    points: Floats
    """Every object, projected."""
    names: list[str]
    """The objects' labels, as they are printed."""
    kept: NDArray[np.bool_]
    """The objects in the groups that are shown."""
    grouping: Grouping | None
    shading: Shading | None
    vectors: list[Attribute]
    features: list[FeatureScore]
    origin: Floats
    """Where arrows begin: the map's centre."""
    shapes: Grouping | None = None
    """A second factor, which then takes the markers' shapes from the first."""
    marked: tuple[int, ...] = ()

    @classmethod
    def of(cls, outcome: Outcome, asked: Parameters) -> "Scene":
        result, best = outcome.result, asked.rival is None
        x = np.array(result.configuration) if best else rival_map(outcome, asked.rival or 0)
        grouping, shading = _colouring(outcome, asked)
        kept = np.ones(len(x), bool)
        if grouping is not None:
            kept = np.isin(grouping.codes, list(grouping.shown))
        matrix = projection(x.shape[1], asked)
        vectors, features = _vectors(result, asked), _features(result, asked)
        if not best:
            vectors, features = [], []
        origin = x.mean(axis=0) @ matrix
        return cls(
            matrix,
            x @ matrix,
            shortened(result.labels),
            kept,
            grouping,
            shading,
            vectors,
            features,
            origin,
            _shapes(outcome, asked),
            _marked(result.labels, asked),
        )


def projection(p: int, asked: Parameters) -> Floats:
    if asked.view is None:
        return np.eye(p)[:, [k - 1 for k in asked.axes or (1, 2)[:p]]]
    if asked.axes is not None:
        raise refusal("invalid_plot.axes_and_view", remedies.without("view"), at="/view")
    if p < 3:
        raise refusal("invalid_plot.view", remedies.without("view"), at="/view", dimensions=p)
    azimuth, elevation = np.radians(asked.view)
    matrix = np.zeros((p, 2))
    matrix[:2, 0] = -np.sin(azimuth), np.cos(azimuth)
    matrix[:2, 1] = -np.sin(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)])
    matrix[2, 1] = np.cos(elevation)
    return matrix


def rival_map(outcome: Outcome, number: int) -> Floats:
    if outcome.details.rivals is None or number > len(outcome.result.rivals):
        raise refusal(
            "invalid_plot.rival",
            remedies.without("rival"),
            at="/rival",
            number=number,
            count=len(outcome.result.rivals),
        )
    return np.array(outcome.details.rivals[number - 1], float)


def _check(field: str, names: list[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            close = closest(name, known)
            raise refusal(
                "invalid_plot.name",
                at=f"/{field}",
                name=field,
                wanted=name,
                what=what,
                close=close,
                known=known if close is None else None,
            )


def _colouring(outcome: Outcome, asked: Parameters) -> tuple[Grouping | None, Shading | None]:
    result, rows = outcome.result, outcome.details.attributes
    attributes = {attribute.name: attribute for attribute in result.attributes}
    values = dict(zip(attributes, [] if rows is None else rows, strict=True))
    grouped, shading = None, None
    if asked.color in attributes:
        if attributes[asked.color].groups:
            grouped = attributes[asked.color]
        else:
            shading = Shading(asked.color, np.array(values[asked.color], float))
    elif asked.color == "point_stress":
        if asked.rival is not None:
            raise refusal(
                "invalid_plot.of_rival",
                remedies.without("color"),
                at="/color",
                what="Each point's stress",
            )
        shading = Shading("Share of the stress (%)", 100 * np.array(result.point_stress))
    elif asked.color is not None and not (asked.color == ROLE and _roles(outcome)):
        what = "an attribute" if attributes else "an attribute, as this job has none"
        _check("color", [asked.color], [*attributes, "point_stress"], what)
    if (
        grouped is None
        and shading is None
        and (asked.color or not (asked.ellipses or asked.groups))
    ):
        return _by_role(outcome, asked), None
    if grouped is None and (asked.ellipses or asked.groups):
        grouped = _only_categorical(result, "ellipses" if asked.ellipses else "groups")
    if grouped is None:
        return None, shading
    codes = np.nan_to_num(values[grouped.name], nan=-1).astype(np.int64)
    return Grouping(grouped, codes, _shown(grouped, bool(codes.min() < 0), asked)), shading


def _shapes(outcome: Outcome, asked: Parameters) -> Grouping | None:
    if asked.shape is None:
        return None
    factors = {a.name: k for k, a in enumerate(outcome.result.attributes) if a.groups}
    _check("shape", [asked.shape], factors, "a categorical attribute")
    assert outcome.details.attributes is not None
    attribute = outcome.result.attributes[k := factors[asked.shape]]
    if (count := len(attribute.groups or [])) > MOST_SHAPES:
        way = remedies.without("shape")
        raise refusal(
            "invalid_plot.groups", way, at="/shape", most=MOST_SHAPES, name=asked.shape, count=count
        )
    codes = np.nan_to_num(outcome.details.attributes[k], nan=-1).astype(np.int64)
    return Grouping(attribute, codes, _shown(attribute, bool(codes.min() < 0), Parameters()))


def _marked(labels: list[str], asked: Parameters) -> tuple[int, ...]:
    places = {label: k for k, label in enumerate(labels)} if asked.mark else {}
    _check("mark", asked.mark or [], places, "an object")
    return tuple(places[label] for label in asked.mark or ())


def is_antigenic(outcome: Outcome) -> bool:
    return outcome.options.conversion is Conversion.TITRE


def _roles(outcome: Outcome) -> list[str]:
    if is_antigenic(outcome):
        return ["Antigens", "Sera"]
    result = outcome.result
    return ["Rows", "Columns"] if result.row_count else ["Placed", "Fixed"] if result.fixed else []


def special(result: ResultDocument) -> NDArray[np.bool_]:
    """The columns of preferences, or the fixed points: they stand out however a map is coloured."""
    if result.fixed and not result.row_count:
        return np.isin(result.labels, result.fixed)
    return np.arange(len(result.labels)) >= (result.row_count or len(result.labels))


def _by_role(outcome: Outcome, asked: Parameters) -> Grouping | None:
    if not (roles := _roles(outcome)):
        return None
    groups = [Group(name=name, count=0, centre=[], covariance=None) for name in roles]
    attribute = Attribute.model_construct(
        name="",
        kind="categorical",
        groups=groups,
        count=0,
        r_squared=0,
        p_value=None,
        permutations=0,
    )
    return Grouping(
        attribute, special(outcome.result).astype(np.int64), _shown(attribute, False, asked)
    )


def _only_categorical(result: ResultDocument, field: str) -> Attribute:
    found = [attribute for attribute in result.attributes if attribute.groups]
    if len(found) == 1:
        return found[0]
    names = [attribute.name for attribute in found]
    raise refusal(
        "invalid_plot.categorical",
        *map(remedies.color, names[:3]),
        at=f"/{field}",
        name=field,
        names=names or None,
        numeric=result.attributes and not names,
        none=not result.attributes,
    )


def _shown(attribute: Attribute, gaps: bool, asked: Parameters) -> dict[int, str]:
    names = {k: group.name for k, group in enumerate(attribute.groups or [])}
    names |= {-1: ""} if gaps else {}
    if asked.groups is not None:
        _check("groups", asked.groups, names.values(), f"a group of {quoted(attribute.name)}")
        names = {k: name for k, name in names.items() if name in asked.groups}
    if (count := len(names.keys() - {-1})) > MOST_GROUPS:
        raise refusal(
            "invalid_plot.groups",
            remedies.groups(list(names.values())[:MOST_GROUPS]),
            at="/groups",
            most=MOST_GROUPS,
            name=attribute.name,
            count=count,
        )
    return names


def _vectors(result: ResultDocument, asked: Parameters) -> list[Attribute]:
    numeric = {a.name: a for a in result.attributes if a.kind == "numeric"}
    if not asked.vectors:
        return []
    if not numeric:
        raise refusal(
            "invalid_plot.numeric",
            remedies.without("vectors"),
            at="/vectors",
            categorical=result.attributes,
            none=not result.attributes,
        )
    names = list(numeric) if asked.vectors is True else asked.vectors
    _check("vectors", names, numeric, "a numeric attribute")
    return [numeric[name] for name in names]


def _features(result: ResultDocument, asked: Parameters) -> list[FeatureScore]:
    scores = {score.name: score for score in result.feature_scores}
    if not asked.features:
        return []
    if not scores:
        raise refusal("nothing_to_plot.features", remedies.without("features"), at="/features")
    if isinstance(asked.features, list):
        _check("features", asked.features, scores, "a feature with a score")
        return [scores[name] for name in asked.features]
    count = USUAL_FEATURES if asked.features is True else asked.features
    return sorted(scores.values(), key=lambda score: -score.r_squared)[:count]
