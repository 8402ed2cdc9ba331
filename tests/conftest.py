import gc
import os
from itertools import zip_longest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

pytest.register_assert_rewrite("tests.support")

from tests.support.processes import ROOT, Redis, Service  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws constants from whichever of our modules are loaded, so its examples would
# depend on the tests that a process ran before. It has no setting against that.
providers._get_local_constants = lambda: providers._local_constants


def pytest_make_parametrize_id(val, argname):
    """Keep file contents out of tests' names. Parallel runs must agree on the names, and packed
    formats such as gzip and .xlsx hold the time at which they were written."""
    return argname if isinstance(val, bytes) else None


def pytest_addoption(parser):
    parser.addoption(
        "--search-again",
        action="store_true",
        help="run only the tests that compare with a stored search, and store that search anew",
    )


def pytest_collection_modifyitems(config, items):
    if config.getoption("search_again"):
        items[:] = [item for item in items if "long_search" in item.fixturenames]
    turns = {path: turn for turn, path in enumerate(_in_turns({item.path for item in items}))}
    items.sort(key=lambda item: turns[item.path])


def _in_turns(files):
    """Integration tests mostly wait and acceptance tests mostly compute, so they take turns and no
    core idles. Long files go first and the unit tier last, so that parallel runs end together."""
    files = sorted(files, key=lambda path: (-path.stat().st_size, path))
    waiting, computing = (
        [path for path in files if path.is_relative_to(ROOT / "tests" / tier)]
        for tier in ("integration", "acceptance")
    )
    slow = [path for pair in zip_longest(waiting, computing) for path in pair if path]
    return slow + [path for path in files if path not in slow]


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The imports and the tests live to the end, and the collector need never walk them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture
def long_search(request):
    """`pfds.solve(**fields).stress`, as it is stored for this test."""
    from tests.support.searches import search_and_store, stored_stress

    def stress(**fields):
        if request.config.getoption("search_again"):
            search_and_store(request.node.name, fields)
        return stored_stress(request.node.name, fields)

    return stress


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One service with one slot, for tests that do it no harm."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def redis_server(tmp_path):
    with Redis(tmp_path) as server:
        yield server
