"""What earlier releases left behind."""

from tests.support.processes import ROOT

STORED = ROOT / "tests/stored"


def includes(now, then):
    """A later release may add fields."""
    if isinstance(then, dict):
        return all(name in now and includes(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(includes, now, then))
    return now == then
