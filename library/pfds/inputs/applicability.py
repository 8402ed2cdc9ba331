"""Which options go with which data: those that are refused, and those that change nothing."""

from collections.abc import Collection, Container, Iterator

from pfds.errors import InputError, fault, refusal
from pfds.inputs import bounds, earlier, fixed, preferences, sources
from pfds.notices import Notice, notice, remedies
from pfds.notices.sentences import Offer
from pfds.options import LISTS, Conversion, Layout, Options
from pfds_solver.problem import Level, Stability

MAIN = {
    "dissimilarities": "a matrix of dissimilarities",
    "features": "a table of measurements",
    "sources": "several sources",
    "preferences": "preferences",
}
"""The fields of which a job has one, and what a sentence calls each."""
VARIANTS = {
    "sources": sources.VARIANT,
    "preferences": preferences.VARIANT,
    "fixed": fixed.VARIANT,
    "bounds": bounds.VARIANT,
    "earlier": earlier.VARIANT,
}
"""Each by the field that brings it about, if one does."""
_MATRICES = ("dissimilarities", "sources")
_TABLES = ("features", "preferences")
ONLY_FOR = {
    **dict.fromkeys(("metric", "missing", "standardize"), ("features",)),
    **dict.fromkeys(("transpose", "label_column", "exclude_columns"), _TABLES),
    "paths": _MATRICES,
    "conversion": (*_MATRICES, "preferences"),
    "model": ("sources",),
    "conditionality": ("preferences",),
}
"""Options that are refused with any other data."""
NEEDS: dict[str, tuple[str, tuple[str, ...] | None]] = {
    "ceiling": ("conversion", (Conversion.SUBTRACT,)),
    "minimum_titre": ("conversion", (Conversion.TITRE,)),
    "pseudocount": ("standardize", ("clr",)),
    "knots": ("level", (Level.SPLINE,)),
    "ties": ("level", (Level.ORDINAL,)),
    "replicates": ("stability", (Stability.BOOTSTRAP, Stability.PERMUTATION)),
    "term_tests": ("terms", None),
}
"""Options that mean something only if another is given, or has one of certain values."""


def main_field(given: Container[str]) -> str:
    """The field that holds the data."""
    first, second = [*(name for name in MAIN if name in given), None, None][:2]
    if first is None:
        raise refusal("no_data", at="/dissimilarities")
    if second is not None:
        raise refusal("no_data.both", at="/dissimilarities", first=first, second=second)
    return first


def refuse_conflicts(field: str, variants: Collection[str], options: Options) -> None:
    if found := list(conflicts(field, variants, options)):
        raise InputError.of([fault(conflict, f"/{conflict.field}") for conflict in found])


def _is_set(options: Options, name: str) -> bool:
    return bool(getattr(options, name) != Options.model_fields[name].default)


def _lacks_its_need(options: Options, name: str) -> bool:
    other, values = NEEDS[name]
    given = getattr(options, other)
    is_met = given and (values is None or {*values} & {*(given if other in LISTS else [given])})
    return _is_set(options, name) and not is_met


def _about(code: str, sentence: str, name: str, *offers: Offer, **values: object) -> Notice:
    """A notice on an option, which can always be left out."""
    offers = (*offers, remedies.without(name))
    return notice(f"{code}.{sentence}", *offers, field=name, name=name, **values)


def conflicts(field: str, variants: Collection[str], options: Options) -> Iterator[Notice]:
    """A notice on each field that cannot be used with the data in `field`, or with the rest."""
    code = "option_does_not_apply"
    if _lacks_its_need(options, "ceiling"):
        yield _about(code, "ceiling", "ceiling")
    if _lacks_its_need(options, "minimum_titre"):
        yield _about(code, "minimum_titre", "minimum_titre", remedies.TITRES)
    if options.conversion is Conversion.TITRE and field in _MATRICES:
        yield _about(code, "titre", "conversion", field == "dissimilarities" and remedies.AS_TITRES)
    if _lacks_its_need(options, "pseudocount"):
        yield _about(code, "pseudocount", "pseudocount")
    for name, suited in ONLY_FOR.items():
        if field not in suited and _is_set(options, name):
            yield _about(
                code, "data", name, data=MAIN[field], suited=suited[0] if len(suited) == 1 else None
            )
    if options.layout is Layout.LONG and field == "dissimilarities":
        yield _about(code, "long", "layout", remedies.AS_PAIRS)
    elif options.layout not in (None, Layout.LONG) and field in _TABLES:
        yield _about(code, "data", "layout", data=MAIN[field], suited=None)
    if options.weights_layout is Layout.LONG and field != "preferences":
        yield _about(code, "long", "weights_layout")
    if options.conversion is Conversion.PATTERN and field == "preferences":
        yield _about(code, "data", "conversion", data=MAIN[field], suited=None)
    if _lacks_its_need(options, "knots"):
        yield _about(code, "knots", "knots", remedies.SPLINE)
    if "fixed" in variants and field == "sources":
        yield _about(code, "data", "fixed", data=MAIN[field], suited=None)
    refused = {
        name: variant.words
        for key, variant in VARIANTS.items()
        if key in variants
        for name in variant.refuses(options)
    }
    for name, words in refused.items():
        yield _about(code, name, name, data=words)
    if (options.stability is Stability.BOOTSTRAP and "stability" not in refused) and (
        field == "dissimilarities" or options.metric == "mahalanobis"
    ):
        sentence = "mahalanobis" if field == "features" else "bootstrap"
        yield _about(code, sentence, "stability", remedies.JACKKNIFE)


def idle(field: str, weighted: bool, tested: bool, options: Options) -> Iterator[Notice]:
    """A notice on each option that differs from its default and changes nothing.

    `weighted` and `tested` say whether the job has weights, and attributes to test.
    """
    automatic = options.lambdas == "auto"
    weights_matrix = weighted and field != "preferences"
    cases = {
        "ties": _lacks_its_need(options, "ties"),
        "replicates": _lacks_its_need(options, "replicates"),
        "permutations": not tested,
        "term_tests": _lacks_its_need(options, "term_tests"),
        "effort": options.search_rounds is not None or not automatic,
        "tolerance": automatic,
        "max_iterations": automatic,
        "weights_layout": not (
            weights_matrix or (weighted and options.weights_layout is Layout.LONG)
        ),
        "symmetrize": field in _TABLES and not weights_matrix,
        "negative": field == "features",
        "certify": bool(options.certify) and options.level is not Level.RATIO,
    }
    for name, is_idle in cases.items():
        if is_idle and _is_set(options, name):
            sentence = "schedule" if name in ("tolerance", "max_iterations") else name
            way = name == "ties" and remedies.ORDINAL
            yield _about("no_effect", sentence, name, way, level=options.level)
