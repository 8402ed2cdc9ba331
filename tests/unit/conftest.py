import pytest


@pytest.fixture
def service():
    pytest.fail("A test that needs a service belongs in tests/integration.")


@pytest.fixture
def redis_server():
    pytest.fail("A test that needs Redis belongs in tests/integration.")
