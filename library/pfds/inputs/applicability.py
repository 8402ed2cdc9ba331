"""Which options go with which data. One that would be ignored is refused by name."""

from collections.abc import Container

from pfds.errors import InputError, remedy
from pfds.options import Negative, Options
from pfds_solver.problem import Level, Stability

MAIN = ("dissimilarities", "features", "sources", "preferences")
_MATRICES = ("dissimilarities", "sources")
_TABLES = ("features", "preferences")
_ONLY_FOR = {
    **dict.fromkeys(("metric", "missing", "standardize"), ("features",)),
    **dict.fromkeys(("transpose", "label_column", "exclude_columns"), _TABLES),
    **dict.fromkeys(("layout", "paths"), _MATRICES),
    "conversion": (*_MATRICES, "preferences"),
    "model": ("sources",),
    "conditionality": ("preferences",),
}


def main_field(given: Container[str], options: Options) -> str:
    if len(fields := [name for name in MAIN if name in given]) != 1:
        which = f"{' or '.join(fields[:2])}, not both" if fields else "dissimilarities or features"
        raise InputError(f"Give {which}.", "/dissimilarities")
    field = fields[0]
    for name, suited in _ONLY_FOR.items():
        if field not in suited and getattr(options, name) != Options.model_fields[name].default:
            only = field == "dissimilarities"
            how = (
                f"only applies to {' and '.join(suited)}" if only else f"does not apply to {field}"
            )
            raise InputError(f"{name} {how}.", f"/{name}")
    if options.knots != Options.model_fields["knots"].default and options.level is not Level.SPLINE:
        raise InputError(f"knots only applies to a spline. {remedy('level', 'spline')}.", "/knots")
    if "fixed" in given and field in ("sources", "preferences"):
        raise InputError(f"fixed does not apply to {field}.", "/fixed")
    if field in ("sources", "preferences") or "fixed" in given:
        _check_other_model("fixed" if "fixed" in given else field, options)
    if options.stability is Stability.BOOTSTRAP and (
        field == "dissimilarities" or options.metric == "mahalanobis"
    ):
        why = (
            "Drawing a column twice leaves no mahalanobis metric"
            if field == "features"
            else "A bootstrap draws from the columns of features, which a matrix does not have"
        )
        raise InputError(f"{why}. {remedy('stability', 'jackknife')}.", "/stability")
    return field


def _check_other_model(kind: str, options: Options) -> None:
    resampled = kind == "sources" and options.stability is Stability.BOOTSTRAP
    refused = {
        "lambdas": options.lambdas != "auto"
        and "a given schedule is the paper's method for one free map",
        "certify": options.certify and "the proofs hold for one free map alone",
        "stability": options.stability
        and not resampled
        and "only sources can be resampled, by a bootstrap",
        "scree": options.scree and kind == "fixed" and "the fixed points have their dimensions",
        "negative": options.negative is Negative.SHIFT
        and kind == "sources"
        and "each would get another shift",
    }
    for name, reason in refused.items():
        if reason:
            raise InputError(f"This {name} cannot be used with {kind}: {reason}.", f"/{name}")
