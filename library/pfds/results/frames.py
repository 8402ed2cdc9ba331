"""Results as pandas frames, under the index that the input had. pandas is loaded only for this."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pfds.schema.result import ResultFields


@dataclass(frozen=True)
class Origin:
    """The data frame that a job was made from, and the labels that were given with it."""

    frame: Any
    labels: Sequence[Any] | None
    transposed: bool

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Origin | None":
        frame: Any = fields.get(
            "features" if fields.get("features") is not None else "dissimilarities"
        )
        if frame is None and isinstance(sources := fields.get("sources"), Mapping | list | tuple):
            each = sources.values() if isinstance(sources, Mapping) else sources
            frame = max((f for f in each if hasattr(f, "iloc")), key=len, default=None)
        labels = fields.get("labels")
        if not hasattr(frame, "iloc") or frame.ndim != 2:
            return None
        listed = None if labels is None or not hasattr(labels, "__len__") else list(labels)
        return cls(frame.copy(deep=False), listed, bool(fields.get("transpose")))

    def index_for(self, result: ResultFields) -> Any:
        """The entries of the frame's index for the objects that were mapped; None if unknown."""
        import pandas as pd

        if result.layout == "pairs":
            ends = [self.frame.iloc[:, k] for k in range(self.frame.shape[1])]
            named = result.input.columns[:2] if result.input else []
            ends = [column for column in ends if str(column.name) in named] or ends[:2]
            own = {str(value): value for column in ends for value in column.drop_duplicates()}
            known = own.keys() >= set(result.labels)
            return pd.Index([own[label] for label in result.labels]) if known else None
        index = self.frame.columns if self.transposed else self.frame.index
        for names in self._namings(index, result):
            place = {str(name): k for k, name in enumerate(names)}
            places = [place.get(label, -1) for label in result.labels]
            if len(place) == len(index) and places[0] >= 0 and places == sorted(places):
                return index[places]
        return None

    def _namings(self, index: Any, result: ResultFields) -> Iterator[Any]:
        """What the labels can have come from."""
        if self.labels is not None:
            yield self.labels
        if result.input is not None and not self.transposed:
            others = {*result.input.columns, *result.input.columns_left_out}
            for name, column in self.frame.items():
                if str(name) not in others and (
                    result.layout == "features" or column.dtype.kind == "O"
                ):
                    yield (
                        str(cell).removesuffix(".0") if isinstance(cell, float) else cell
                        for cell in column
                    )
        if list(index) != list(range(len(index))):
            yield index
        elif result.layout != "features":
            yield self.frame.columns
        if result.layout == "features" or list(index) == list(range(len(index))):
            yield range(1, len(index) + 1)


def described(index: Any) -> list[dict[str, Any]]:
    """An index as JSON, a level at a time."""
    levels = (index.get_level_values(k) for k in range(index.nlevels))
    return [
        {
            "name": _plain(level.name),
            "type": str(level.dtype),
            "values": list(map(_plain, level.tolist())),
        }
        for level in levels
    ]


def _plain(value: Any) -> Any:
    small = isinstance(value, int) and abs(value) < 2**63
    return value if small or value is None or isinstance(value, str | float) else str(value)


def built(levels: list[dict[str, Any]]) -> Any:
    import pandas as pd

    parts = []
    for level in levels:
        index = pd.Index(level["values"], name=level["name"])
        try:
            if level["type"].startswith("datetime64") and "," in level["type"]:
                index = pd.to_datetime(index, utc=True)
            parts.append(index.astype(level["type"]))
        except (TypeError, ValueError):
            parts.append(index)
    return parts[0] if len(parts) == 1 else pd.MultiIndex.from_arrays(parts)
