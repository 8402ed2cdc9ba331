"""What the client makes of answers that do not come from pfds."""

import httpx
import pytest

from pfds.client.transport import _error
from pfds.errors import UnavailableError


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"errors": [{"message": "upstream"}]}, "answered 503"),
        ({"detail": "busy", "errors": ["upstream"]}, "busy"),
        ({"detail": "busy", "errors": []}, "busy"),
        (["upstream"], "answered 503"),
    ],
)
def test_a_proxys_json_is_an_error_of_its_status(body, words):
    error = _error(httpx.Response(503, json=body, request=httpx.Request("GET", "http://127.0.0.1")))
    assert isinstance(error, UnavailableError) and words in str(error)
