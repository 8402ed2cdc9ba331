"""Notices in the command's words, in which a field is a flag."""

import dataclasses
import json
import re
import shlex
from collections.abc import Container, Mapping
from typing import Any

from pfds.errors import PfdsError
from pfds.notices.wording import MAIN_FIELDS, Wording


@dataclasses.dataclass(frozen=True)
class FlagWording(Wording):
    flags: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """The fields that were given as flags."""
    request: Container[str] = ()
    """Those that came in a file with a JSON request."""

    def given(self, name: str) -> str:
        if name in self.request and name not in self.flags:
            return f'"{name}" in the file'
        is_off = str(self.flags.get(name)).lower() == "false"
        return self.field(f"no_{name}" if is_off else name)

    def field(self, name: str) -> str:
        return "the file" if name == "dissimilarities" else f"--{name.replace('_', '-')}"

    def heading(self, name: str) -> str:
        """The main file is named before the message."""
        return "" if name in MAIN_FIELDS else super().heading(name)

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
        if sent := [name for name in MAIN_FIELDS if name in self.request]:
            return f'rename "{sent[0]}" to "{new}" in the file'
        return f"leave out --{old}" if new == "dissimilarities" else f"pass --{new}"

    def of_error(self, error: PfdsError) -> str:
        return " ".join(map(self.say, error.notices))


FLAGS = FlagWording()
