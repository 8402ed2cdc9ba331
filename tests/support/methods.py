"""The two ways to find a map."""

import pytest

METHODS = {"auto": {}, "schedule": {"lambdas": {"stop": 3, "count": 61}}}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
