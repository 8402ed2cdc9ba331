"""How the command reports an error."""

import json
import sys
from pathlib import Path

from pfds.errors import InputError, JobError, PfdsError
from pfds.notices.text import plain
from pfds_cli.wording import FlagWording


def exit_code(error: PfdsError) -> int:
    return 2 if isinstance(error, InputError) else 1 if isinstance(error, JobError) else 3


def refused(file: Path | None, error: PfdsError, words: FlagWording, as_json: bool) -> int:
    """Say why a file got no result, with `as_json` also for a program, and give the exit code."""
    complain(f"{file}: " * bool(file) + words.of_error(error))
    if as_json:
        print(json.dumps({"file": file and str(file), "errors": error.errors}), file=sys.stderr)
    return exit_code(error)


def complain(message: str) -> None:
    print(f"pfds: {plain(message)}", file=sys.stderr)
