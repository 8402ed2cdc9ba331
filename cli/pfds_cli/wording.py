"""Notices in the command's words, in which a field is a flag."""

import json
import re
import shlex
from typing import Any

from pfds.errors import PfdsError
from pfds.notices.wording import Wording

_FILES = ("dissimilarities", "features", "sources", "preferences")


class FlagWording(Wording):
    def field(self, name: str) -> str:
        return "the file" if name == "dissimilarities" else f"--{name.replace('_', '-')}"

    def heading(self, name: str) -> str:
        """The main file is named before the message."""
        return "" if name in _FILES else super().heading(name)

    def setting(self, name: str, value: Any) -> str:
        flag = self.field(name)
        if isinstance(value, bool):
            return f"pass {flag}" if value else f"pass --no-{flag[2:]}"
        if isinstance(value, list):
            is_simple = all(re.fullmatch(r"\w[\w .-]*+(?<! )", str(item)) for item in value)
            value = (
                ",".join(map(str, value)) if is_simple else json.dumps(value, ensure_ascii=False)
            )
        return f"pass {flag} {shlex.quote(str(value))}"

    def long_setting(self, name: str) -> str:
        return f"pass {self.field(name)} with the list that --json gives"

    def sending(self, old: str | None, new: str) -> str:
        return f"leave out --{old}" if new == "dissimilarities" else f"pass --{new}"

    def of_error(self, error: PfdsError) -> str:
        return " ".join(map(self.say, error.notices))


FLAGS = FlagWording()
