"""Steps that put features on a common footing, as vegan's decostand defines them.

Legendre and Gallagher (2001), "Ecologically meaningful transformations for ordination of species
data"; Aitchison (1986) for clr. Empty cells stay empty, and what would be 0 / 0 is 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pfds.errors import refusal
from pfds.inputs.features.choosing import Features
from pfds.notices import remedies
from pfds.options import Options
from pfds_solver.arrays import Floats


def _over(values: Floats, divisors: Floats) -> Floats:
    return values / np.where(divisors > 0, divisors, 1)


def zscore(x: Floats) -> Floats:
    deviations = np.where(_spans(x) > 0, x - np.nanmean(x, axis=0), 0 * x)
    counts = np.count_nonzero(~np.isnan(x), axis=0)
    return _over(deviations, np.sqrt(_over(np.nansum(deviations**2, axis=0), counts - 1.0)))


def _spans(x: Floats) -> Floats:
    spans: Floats = np.fmax.reduce(x) - np.fmin.reduce(x)
    return spans


def by_range(x: Floats) -> Floats:
    return _over(x - np.fmin.reduce(x), _spans(x))


def _relative(x: Floats) -> Floats:
    return _over(x, np.nansum(x, axis=1, keepdims=True))


def _clr(x: Floats) -> Floats:
    centred: Floats = np.log(x) - np.nanmean(np.log(x), axis=1, keepdims=True)
    return centred


_STEPS: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "zscore": (zscore, "Gave each column mean 0 and standard deviation 1."),
    "range": (by_range, "Scaled each column to run from 0 to 1."),
    "sqrt": (np.sqrt, "Took square roots."),
    "log1p": (np.log1p, "Took log(1 + x)."),
    "relative": (_relative, "Divided each row by its total."),
    "hellinger": (lambda x: np.sqrt(_relative(x)), "Took square roots of each row's shares."),
    "wisconsin": (
        lambda x: _relative(_over(x, np.fmax.reduce(x))),
        "Divided by column maxima, then by row totals (Wisconsin).",
    ),
    "clr": (_clr, "Took centred log-ratios."),
    "presence": (lambda x: np.where(np.isnan(x), x, x != 0), "Took every value but 0 as 1."),
}
_ANY_SIGN = ("zscore", "range", "presence")


@dataclass(frozen=True)
class FittedStep:
    """(x − shift) / divisor for each column, then a step that needs nothing of other rows."""

    then: str | None
    shift: Floats | float = 0.0
    divisor: Floats | float = 1.0

    @classmethod
    def of(cls, name: str, x: Floats, options: Options) -> "FittedStep":
        match name:
            case "zscore":
                spread = np.where(_spans(x) > 0, np.nanstd(x, axis=0, dtype=float), 0)
                counts = np.count_nonzero(~np.isnan(x), axis=0)
                spread *= np.sqrt(_over(counts * 1.0, counts - 1.0))
                return cls(None, np.nanmean(x, axis=0, dtype=float), spread)
            case "range":
                return cls(None, np.fmin.reduce(x), _spans(x))
            case "wisconsin":
                return cls("relative", 0.0, np.fmax.reduce(x))
            case "clr":
                return cls(name, -(options.pseudocount or 0.0))
        return cls(name)

    def apply(self, x: Floats) -> Floats:
        x = _over(x - self.shift, np.asarray(self.divisor))
        if self.then is None:
            return x
        if (self.then not in _ANY_SIGN and (x < 0).any()) or (
            self.then == "clr" and (x == 0).any()
        ):
            i = np.argwhere(x <= 0 if self.then == "clr" else x < 0)[0, 0]
            raise refusal("negative_amounts.new", at=f"/{i}", place=i + 1, step=self.then)
        return _STEPS[self.then][0](x)


def standardized(
    features: Features,
    labels: list[str],
    options: Options,
    steps: list[str],
    fitted: list[FittedStep] | None = None,
) -> Floats:
    """`steps` gains a sentence for each step, and `fitted` what repeats it on other rows."""
    x = features.values

    def cell(flags: np.ndarray) -> dict[str, Any]:
        i, j = np.argwhere(flags)[0]
        return {"name": features.names[j], "label": labels[i], "value": x[i, j]}

    for asked in options.standardize or ():
        if asked not in _ANY_SIGN and (x < 0).any():
            raise refusal(
                "negative_amounts.step", remedies.without("standardize"), step=asked, **cell(x < 0)
            )
        if asked == "clr" and options.pseudocount:
            x = x + options.pseudocount
            steps.append(f"Added {options.pseudocount:g} to every value.")
        if asked == "clr" and (x == 0).any():
            small = 1 if x[x > 0].min(initial=1) >= 1 else float(f"{x[x > 0].min() / 2:.1g}")
            raise refusal("logarithm_of_zero", remedies.pseudocount(small), **cell(x == 0))
        if asked == "community" and not _community(x):
            steps.append("The community rule changed nothing, as no value is above 9.")
        for name in _community(x) if asked == "community" else [asked]:
            if fitted is not None:
                fitted.append(FittedStep.of(name, x, options))
            x = _STEPS[name][0](x)
            steps.append(_STEPS[name][1])
    return x


def _community(x: Floats) -> list[str]:
    """The rule of vegan's metaMDS."""
    largest = np.nanmax(x, initial=0)
    return ["sqrt"] * int(largest > 50) + ["wisconsin"] * int(largest > 9)


def steps_for(x: Floats, options: Options) -> list[str]:
    """The steps, with what the community rule makes of this table in its place."""
    found: list[str] = []
    for asked in options.standardize or ():
        x = x + (options.pseudocount or 0) if asked == "clr" else x
        for name in _community(x) if asked == "community" else [asked]:
            x = _STEPS[name][0](x)
            found.append(name)
    return found
