"""From similarities to dissimilarities, and from those to weights."""

from typing import Any, Protocol

import numpy as np
from scipy.special import ndtri

from pfds.inputs.pairs import SINGLE
from pfds.notices import remedies
from pfds.notices.sentences import Offer
from pfds.options import Conversion, Negative, Options
from pfds_solver.arrays import Flags, Floats

_OTHERWISE = remedies.AS_DISSIMILARITIES, remedies.AS_SIMILARITIES


class Refuse(Protocol):
    def __call__(
        self, values: Floats, bad: Flags, key: str, /, *offers: Offer, **more: Any
    ) -> None:
        """Raise the catalogue's sentence for the first `bad` value, with its `pair` and `value`."""


def convert(s: Floats, options: Options, refuse: Refuse) -> None:
    """Turn similarities into dissimilarities, in place."""
    one = 1 + SINGLE
    match options.conversion:
        case Conversion.SUBTRACT:
            assert options.ceiling is not None
            if options.negative is Negative.REFUSE:
                above = s > options.ceiling + SINGLE * abs(options.ceiling)
                refuse(
                    s,
                    above,
                    "outside_conversion.subtract",
                    remedies.LARGEST_AS_CEILING,
                    ceiling=options.ceiling,
                )
                np.minimum(s, options.ceiling, out=s)
            np.subtract(options.ceiling, s, out=s)
        case Conversion.NEGATIVE_LOG:
            refuse(s, (s <= 0) | (s > one), "outside_conversion.negative_log", *_OTHERWISE)
            np.abs(np.log(np.minimum(s, 1)), out=s)
        case Conversion.CORRELATION:
            refuse(s, np.abs(s) > one, "outside_conversion.correlation", *_OTHERWISE)
            np.sqrt(1 - np.minimum(s, 1), out=s)
        case Conversion.PROBIT:
            refuse(s, (s <= 0) | (s >= 1), "outside_conversion.probit")
            np.abs(ndtri(s), out=s)
        case Conversion.TITRE:
            refuse(s, s <= 0, "outside_conversion.titre")
            np.negative(np.log2(s / 10), out=s)


def raise_to_power(delta: Floats, options: Options, refuse: Refuse) -> None:
    largest = 1e300 ** (1 / max(options.power, 1))
    if np.fmax.reduce(delta, axis=None) > largest:
        refuse(delta, delta > largest, "out_of_range", remedies.without("power"))
    if options.power != 1:
        np.power(delta, options.power, out=delta)


def powered_weights(delta: Floats, weights: Floats, power: float, refuse: Refuse) -> Floats:
    """`weights` times δ to the power. Missing pairs have δ and weight 0."""
    known = weights > 0
    if power < 0:
        refuse(
            delta,
            known & (delta <= 1e-12 * delta.max()),
            "infinite_weight",
            remedies.without("weight_power"),
        )
    powered = np.power(delta, power, out=np.zeros_like(delta), where=known)
    powered *= weights
    lost = np.isinf(powered) | ((powered < 1e-300) & known & (delta > 1e-12 * delta.max()))
    refuse(delta, lost, "out_of_range.weight", remedies.without("weight_power"))
    return powered
