"""How the command reports an error."""

import sys

from pfds.errors import InputError, JobError, PfdsError, plain


def exit_code(error: PfdsError) -> int:
    return 2 if isinstance(error, InputError) else 1 if isinstance(error, JobError) else 3


def complain(message: str) -> None:
    print(f"pfds: {plain(message)}", file=sys.stderr)
