"""pfds as a scikit-learn transformer. Nothing else imports scikit-learn."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Self, get_args

import numpy as np
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.metrics import pairwise_distances
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from pfds.errors import PfdsWarning, amended, refusal
from pfds.local import solve
from pfds.notices import Notice, notice, remedies
from pfds.notices.wording import MAIN_FIELDS, Wording
from pfds.options import Metric, usual_spelling
from pfds.results import Result
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

_OWN = ("level", "standardize", "weight_power", "effort", "search_rounds", "time_limit")
_NOT_OPTIONS = {
    "dimensions": "n_components",
    "metric": "metric",
    "progress": "verbose",
    **dict.fromkeys(MAIN_FIELDS, "X"),
}
_OF_FEATURES = ("standardize", "columns", "exclude_columns", "missing")


class _ParameterWording(Wording):
    """Notices in the estimator's words, in which a field is a parameter or one of `options`."""

    def field(self, name: str) -> str:
        return (_NOT_OPTIONS | {"seed": "random_state", "initial": "init"}).get(name, name)

    def setting(self, name: str, value: Any) -> str:
        if name in _OWN or name in _NOT_OPTIONS:
            return f"pass {self.field(name)}={value!r}"
        return f"pass options={ {name: value}!r}"

    def sending(self, old: str | None, new: str) -> str:
        return "pass metric='precomputed'" if old == "features" else "pass metric='euclidean'"

    def suited(self, cause: Notice) -> Notice:
        """A transformer's objects are the rows of X, and it must keep them all."""
        ways = [
            way
            for way in cause.remedies
            if way not in (remedies.AS_PREFERENCES, remedies.DROP_INCOMPLETE)
            and not way.set.keys() & {"exclude_objects", "transpose"}
        ]
        return self.worded(cause, remedies=ways)


def _in_order(given: Any, X: Any, both_axes: bool = False) -> Any:
    """A series or a frame with the index of X, in the order of X, whose rows are only numbered."""
    if isinstance(given, Mapping):
        return {name: _in_order(column, X) for name, column in given.items()}
    both = hasattr(given, "iloc") and hasattr(X, "iloc") and X.index.is_unique
    if not (both and given.index.is_unique and X.index.isin(given.index).all()):
        return given
    if both_axes:
        square = given.ndim == 2 and X.index.isin(given.columns).all()
        return given.loc[X.index, X.index].to_numpy() if square else given
    return given.loc[X.index].reset_index(drop=True)


class MDS(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Multidimensional scaling that looks for the global minimum, and can place new rows.

    Parameters
    ----------
    n_components : int
        The dimensions of the map.
    metric : str or callable
        "precomputed" for a matrix, in which NaN, or an absent entry of a sparse one, is a missing
        pair; or how to compare rows, as in `pfds.solve` or scikit-learn's `pairwise_distances`.
    metric_params : dict
        For such a metric of scikit-learn's.
    metric_mds : bool
        False is non-metric scaling, the same as level="ordinal".
    normalized_stress : bool or "auto"
        Whether `stress_` is Stress-1. By default it is so only for non-metric scaling.
    random_state : int, RandomState or None
        None is the seed 0, so results repeat.
    verbose : int
        Above 0, show a progress bar.
    level, standardize, weight_power, effort, search_rounds, time_limit
        As in `pfds.solve`.
    options : dict
        Any other arguments of `pfds.solve`.
    dissimilarity : str
        The older name of `metric`. Likewise, metric=True or False means `metric_mds`.
    n_init, init, max_iter, eps, n_jobs
        Accepted as scikit-learn's MDS has them, and without effect. Threads follow BLAS's limit.
        `effort` and `time_limit` take the place of `n_init`, `max_iter` and `eps`, and a warning
        says so when one of those is set.

    Attributes
    ----------
    embedding_ : array of shape (n_samples, n_components)
    stress_ : float
        As scikit-learn's: the sum of squared residuals over pairs, or Stress-1.
    n_iter_ : int
        Evaluations along the trajectory.
    result_ : pfds.Result
        With the notices, the plots and how sure the map is.

    Warns
    -----
    pfds.PfdsWarning
        For each of the result's notices, which it holds as `notice`.
    """

    effort: str | float | None = None
    """An estimator that was pickled without one has the default."""
    result_: Result
    embedding_: Floats
    _rows: Any
    """The rows of the fit, if scikit-learn compares them."""

    def __init__(
        self,
        n_components: int = 2,
        *,
        metric: str | bool | Callable[..., float] = "euclidean",
        metric_params: Mapping[str, Any] | None = None,
        metric_mds: bool = True,
        normalized_stress: bool | str = "auto",
        random_state: Any = None,
        verbose: int = 0,
        level: str | None = None,
        standardize: Any = None,
        weight_power: float | None = None,
        effort: str | float | None = None,
        search_rounds: int | None = None,
        time_limit: float | None = None,
        options: Mapping[str, Any] | None = None,
        dissimilarity: str | None = None,
        n_init: int | None = None,
        init: str | None = None,
        max_iter: int | None = None,
        eps: float | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components, self.metric, self.metric_params = n_components, metric, metric_params
        self.metric_mds, self.normalized_stress = metric_mds, normalized_stress
        self.random_state, self.verbose, self.level = random_state, verbose, level
        self.standardize, self.weight_power, self.effort = standardize, weight_power, effort
        self.search_rounds, self.time_limit, self.options = search_rounds, time_limit, options
        self.dissimilarity, self.n_init, self.init = dissimilarity, n_init, init
        self.max_iter, self.eps, self.n_jobs = max_iter, eps, n_jobs

    def fit(self, X: Any, y: Any = None, init: Any = None) -> Self:
        """`init` is a map that is also tried as a start."""
        x, fields = self._checked(X, reset=True), self._fields()
        if not isinstance(self.n_components, Integral) or self.n_components < 1:
            raise refusal("invalid_value.components", value=repr(self.n_components))
        # n points need at most n − 1 dimensions, and the others stay 0.
        fields["dimensions"] = min(self.n_components, x.shape[0] - 1)
        self._rows = None
        if self._metric == "precomputed":
            fields["dissimilarities"] = x
        elif self._is_own_metric:
            # Naming every column keeps any from being taken for labels or a total.
            table = self._named(x)
            every = table.names if isinstance(table, Table) else range(1, x.shape[1] + 1)
            fields = {"columns": every} | fields | {"features": table, "metric": self._metric}
        else:
            if refused := [name for name in _OF_FEATURES if name in fields]:
                raise refusal("option_does_not_apply.estimator", name=refused[0])
            fields["dissimilarities"], self._rows = self._compared(x, None), x.copy()
        if init is not None:
            fields["initial"] = np.asarray(_in_order(init, X))
        for name in fields.keys() & {"attributes", "initial", "labels", "weights"}:
            fields[name] = _in_order(fields[name], X, both_axes=name == "weights")
        with amended(_ParameterWording().suited):
            result = self.result_ = solve(progress=self.verbose > 0, **fields)
        if len(result.labels) != x.shape[0]:
            raise refusal("option_does_not_apply.every_row")
        self._columns: list[Any] | None = list(X.columns) if hasattr(X, "iloc") else None
        result._index = X.index if hasattr(X, "iloc") else None
        self.embedding_ = self._padded(result.configuration)
        ordinal = result.options.level == "ordinal"
        normalized = ordinal if self.normalized_stress == "auto" else self.normalized_stress
        raw = np.inf if result.raw_stress is None else 2 * result.raw_stress
        self.stress_ = result.stress_1 if normalized else raw
        self.n_iter_ = max(1, sum(row.iterations for row in result.trajectory))
        self._n_features_out = self.n_components
        unused = [name for name in ("n_init", "max_iter", "eps") if getattr(self, name) is not None]
        for each in [notice("no_effect.estimator", names=unused)] * bool(unused) + result.notices:
            warnings.warn(PfdsWarning(_ParameterWording().suited(each)), stacklevel=2)
        return self

    def fit_transform(self, X: Any, y: Any = None, init: Any = None) -> Floats:
        return self.fit(X, y, init).embedding_.copy()

    def transform(self, X: Any) -> Floats:
        """Place new rows in the map; if precomputed, rows of dissimilarities to the old ones."""
        check_is_fitted(self)
        x = self._checked(X, reset=False)
        if self._metric == "precomputed":
            self._check_order(X)
            placed = self.result_.place(x)
        elif self._rows is None:
            placed = self.result_.place(features=self._named(x))
        else:
            placed = self.result_.place(self._compared(x, self._rows))
        return self._padded(placed.configuration)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.input_tags.allow_nan = True, self._allows_nan
        tags.input_tags.pairwise = tags.input_tags.positive_only = self._metric == "precomputed"
        return tags

    @property
    def _metric(self) -> Any:
        if isinstance(self.metric, bool | np.bool_) or self.metric == "euclidean":
            return "euclidean" if self.dissimilarity in (None, "deprecated") else self.dissimilarity
        return self.metric

    @property
    def _is_own_metric(self) -> bool:
        return not self.metric_params and usual_spelling(self._metric) in get_args(Metric)

    @property
    def _allows_nan(self) -> bool:
        missing = (self.options or {}).get("missing") if isinstance(self.options, Mapping) else None
        return self._metric in ("precomputed", "nan_euclidean") or missing in ("zero", "pairwise")

    def _checked(self, X: Any, reset: bool) -> Any:
        x = validate_data(
            self,
            X,
            reset=reset,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            ensure_all_finite="allow-nan" if self._allows_nan else True,
            ensure_min_samples=1 + reset,
        )
        if self._metric == "precomputed" and not self.options:
            check_non_negative(x if issparse(x) else np.nan_to_num(x).round(7), "pfds.MDS")
        return x

    def _named(self, x: Any) -> Any:
        names = getattr(self, "feature_names_in_", None)
        return x if names is None else replace(Table.of(x), columns=list(names))

    def _check_order(self, X: Any) -> None:
        """scikit-learn only checks names that are texts."""
        old, new = self._columns, list(X.columns) if hasattr(X, "iloc") else None
        if old and new and old != new and set(old) == set(new):
            raise refusal("cannot_place.order")

    def _fields(self) -> dict[str, Any]:
        for name in _NOT_OPTIONS.keys() & (self.options or {}).keys():
            raise refusal("invalid_value.estimator_option", name=name, parameter=_NOT_OPTIONS[name])
        if not isinstance(self.metric_mds, bool | np.bool_):
            raise refusal("invalid_value.metric_mds", value=repr(self.metric_mds))
        fields = {name: getattr(self, name) for name in _OWN if getattr(self, name) is not None}
        if not self.metric_mds or (isinstance(self.metric, bool | np.bool_) and not self.metric):
            fields.setdefault("level", "ordinal")
        seed = self.random_state
        if seed is not None:
            fields["seed"] = (
                seed if isinstance(seed, Integral) else check_random_state(seed).randint(2**31)
            )
        return fields | dict(self.options or {})

    def _compared(self, x: Any, others: Any) -> Floats:
        delta: Floats = pairwise_distances(
            x, others, metric=self._metric, **(self.metric_params or {})
        )
        return delta

    def _padded(self, x: Floats) -> Floats:
        return np.pad(x, ((0, 0), (0, self.n_components - x.shape[1])))
