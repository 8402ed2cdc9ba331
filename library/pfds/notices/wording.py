"""A notice in the words of the door that shows it. These are the words of HTTP and Python."""

import json
import re
from collections.abc import Iterable
from typing import Any

from pfds.notices.record import Notice, Part, Remedy

MAIN_FIELDS = ("dissimilarities", "features", "sources", "preferences")
"""Those of which one holds a job's data. A door that shows the data need not name it."""
LONGEST_VALUE = 200
"""A list that takes more characters than this is counted, and not spelled out."""


class Wording:
    """A door with other names for the fields overrides the methods that name them."""

    def field(self, name: str) -> str:
        return name

    def given(self, name: str) -> str:
        """The field as the user gave it, for taking it out again."""
        return self.field(name)

    def heading(self, name: str) -> str:
        return f"{self.field(name)}: "

    def setting(self, name: str, value: Any) -> str:
        is_word = isinstance(value, str) and re.fullmatch("[a-z][a-z0-9_]*", value)
        text = value if is_word else json.dumps(value, ensure_ascii=False)
        return f"set {self.field(name)} to {text}"

    def long_setting(self, name: str) -> str:
        return f"set {self.field(name)} as this notice's remedy does"

    def sending(self, old: str | None, new: str) -> str:
        return f"send it as {new}"

    def say(self, notice: Notice) -> str:
        cause = "".join(map(self._part, notice.parts))
        return " ".join([cause, *(self._advice(notice, remedy) for remedy in notice.remedies)])

    def _part(self, part: Part) -> str:
        if part.kind == "text":
            return part.text
        return self.field(part.text) if part.kind == "field" else self.heading(part.text)

    def _advice(self, notice: Notice, remedy: Remedy) -> str:
        steps = [self.sending(notice.field, remedy.send_as)] if remedy.send_as else []
        for name, value in remedy.set.items():
            if len(str(value)) > LONGEST_VALUE:
                steps.append(self.long_setting(name))
            elif value is not None:
                steps.append(self.setting(name, value))
        if gone := [self.given(name) for name, value in remedy.set.items() if value is None]:
            steps.append(f"leave out {_joined(gone)}")
        return f"To {remedy.label[0].lower()}{remedy.label[1:]}, {_joined(steps)}."

    def worded(self, notice: Notice, **changes: Any) -> Notice:
        """The notice with any changes, and with the message that follows from them."""
        changed = notice.model_copy(update=changes)
        return changed.model_copy(update={"message": self.say(changed)})


def _joined(phrases: Iterable[str]) -> str:
    *first, last = phrases
    return f"{', '.join(first)} and {last}" if first else last


worded = Wording().worded
