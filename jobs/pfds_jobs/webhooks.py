"""Where a webhook may go, and its signature, as Standard Webhooks 1.0 defines that.

A URL is checked by the parser that will also send to it, so the two cannot disagree on its host.
"""

import base64
import binascii
import hmac
import re

from pfds.errors import refusal
from pfds.notices.text import quoted

SECRET_BYTES = range(24, 65)
"""What the standard asks for. A secret from 16 bytes on is taken, with a warning."""


def allowed_place(entry: str) -> tuple[str, int | None]:
    """The host and any port of an entry of the operator's list."""
    import httpx  # slow to load, and only a service with webhooks needs it

    entry = f"[{entry}]" if entry.count(":") > 1 and "[" not in entry else entry
    if not (found := re.fullmatch(r"([\w.-]+|\[[\da-fA-F:.]+\])(?::(\d{1,5}))?", entry)):
        raise ValueError("each must be a host, or a host and a port, without http:// or a path")
    try:
        return httpx.URL(f"http://{found[1]}").host, int(found[2]) if found[2] else None
    except httpx.InvalidURL:
        raise ValueError(f"{quoted(entry)} is not a host") from None


def check(text: str, hosts: tuple[str, ...]) -> None:
    import httpx

    try:
        url = httpx.URL(text)
        host, port = url.host, url.port or {"http": 80, "https": 443}[url.scheme]
    except (httpx.InvalidURL, KeyError, ValueError):
        raise refusal("invalid_webhook") from None
    if url.scheme not in ("http", "https") or not 0 < port < 65536 or url.port == 0:
        raise refusal("invalid_webhook")
    if url.userinfo:
        raise refusal("invalid_webhook.user")
    if not {(host, None), (host, port)} & set(map(allowed_place, hosts)):
        raise refusal("invalid_webhook.host", place=f"{host}:{port}")


def keys_of(secrets: str) -> list[bytes]:
    return [_key_of(secret) for secret in secrets.replace(",", " ").split() or [""]]


def _key_of(secret: str) -> bytes:
    text = secret.removeprefix("whsec_").rstrip("=")
    try:
        if len(key := base64.b64decode(text + "=" * (-len(text) % 4), validate=True)) >= 16:
            return key
    except (binascii.Error, ValueError):
        pass
    raise ValueError("it must be whsec_ and then 24 to 64 random bytes in base64")


def signed_headers(secrets: str, message_id: str, seconds: int, body: bytes) -> dict[str, str]:
    content = f"{message_id}.{seconds}.".encode() + body
    digests = (base64.b64encode(hmac.digest(key, content, "sha256")) for key in keys_of(secrets))
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(seconds),
        "webhook-signature": " ".join(f"v1,{digest.decode()}" for digest in digests),
    }
