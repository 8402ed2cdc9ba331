"""How large an input may be. Each limit is the environment variable PFDS_<NAME>."""

from typing import Any, Self

from pydantic import Field, PrivateAttr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from pfds.errors import LimitError, TooLargeError, refusal
from pfds.notices import notice, remedies
from pfds.notices.sentences import Offer

MIB = 1 << 20
MATRIX_OBJECTS, LISTED_OBJECTS, FEATURE_OBJECTS = 10_000, 100_000, 1_000_000


class Limits(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="PFDS_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    max_objects: int = Field(MATRIX_OBJECTS, ge=2)
    max_feature_objects: int | None = Field(None, ge=2)
    """Rows of features. By default a million, or `max_objects` if that has been lowered."""
    max_listed_objects: int | None = Field(None, ge=2)
    """In a list of pairs or a sparse matrix. By default 100,000, or a lowered `max_objects`."""
    max_columns: int = Field(2_000_000, ge=1)
    """Of a table with a row for each object."""
    max_schedule_objects: int = Field(1_000, ge=2)
    """With a given schedule, which costs n³ an iteration."""
    max_fitted_objects: int = Field(5_000, ge=2)
    """At the interval and ordinal levels, which hold all pairs in sorted order."""
    max_lambdas: int = Field(100_001, ge=1)
    max_effort: int = Field(100_000, ge=1)
    max_search_rounds: int = Field(1_000_000, ge=0)
    max_replicates: int = Field(10_000, ge=2)
    max_permutations: int = Field(99_999, ge=0)
    max_text_bytes: int = Field(128 * MIB, ge=1)
    max_binary_bytes: int = Field(1024 * MIB, ge=1)
    max_placements: int = Field(1_000, ge=1)
    max_placement_cells: int = Field(250_000, ge=1)
    """New objects times old objects."""

    _objects: str = PrivateAttr("max_objects")

    @classmethod
    def load(cls, **given: Any) -> Self:
        """From the environment, and the given values that are not None."""
        try:
            return cls(**{name: value for name, value in given.items() if value is not None})
        except ValidationError as error:
            fault = error.errors()[0]
            reason = fault["msg"].removeprefix("Value error, ")
            setting = f"PFDS_{str(fault['loc'][0]).upper()}"
            raise refusal("invalid_setting", setting=setting, reason=reason) from None

    def check(self, name: str, count: int, what: str, *offers: Offer) -> None:
        """Refuse `count` of `what` if it is past the limit called `name`."""
        if count > (limit := getattr(self, name)):
            error = TooLargeError if name.endswith("bytes") else LimitError
            setting = f"PFDS_{name.upper()}"
            raise error(
                notice("over_limit", *offers, count=count, what=what, most=limit, setting=setting)
            )

    def check_objects(self, count: int, what: str = "objects") -> None:
        self.check(self._objects, count, what)

    def check_webhook(self, url: str) -> None:
        raise refusal("invalid_webhook.local", remedies.without("webhook"))

    def for_features(self) -> Self:
        """The same, with objects counted against the limit on rows of features."""
        return self._raised("max_feature_objects", FEATURE_OBJECTS)

    def for_lists(self) -> Self:
        """Likewise, against the limit on a list of pairs."""
        return self._raised("max_listed_objects", LISTED_OBJECTS)

    def _raised(self, name: str, default: int) -> Self:
        if getattr(self, name) is None and self.max_objects < MATRIX_OBJECTS:
            return self
        limits = self.model_copy(
            update={name: getattr(self, name) or max(default, self.max_objects)}
        )
        limits._objects = name
        return limits

    @property
    def most_objects(self) -> int:
        most: int = getattr(self, self._objects)
        return most
