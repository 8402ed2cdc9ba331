import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

pytest.register_assert_rewrite("tests.support")

from tests.support.processes import Redis, Service  # noqa: E402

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


SLOW = [
    "faults",
    "few_pairs",
    "large",
    "page_explore",
    "auto",
    "openapi",
    "resuming",
    "page",
    "docs",
    "surroundings",
    "estimator",
    "guards",
    "analyses",
    "install",
    "released_folders",
    "many_objects",
    "webhooks",
    "reading_properties",
    "page_tables",
    "stopping",
    "network",
    "ways_in",
    "neighbours",
    "models",
    "named_jobs",
    "plots_reading",
    "command",
]


def pytest_collection_modifyitems(items):
    """The slow files first, so that parallel runs end together. Those that wait for servers take
    turns with those that only compute, so that no core idles."""
    places = {f"test_{name}": place for place, name in enumerate(SLOW)}
    items.sort(key=lambda item: places.get(item.path.stem, len(SLOW)))


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One service with one slot, for tests that do it no harm."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def redis_server(tmp_path):
    with Redis(tmp_path) as server:
        yield server
