"""The thread that delivers webhooks. Every API has one, and no worker ever waits for a receiver."""

import asyncio
import logging
import random
import threading
from contextlib import suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from math import inf
from time import time
from typing import Any

import httpx

from pfds.errors import InputError, UnavailableError
from pfds_jobs import webhooks
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection
from pfds_jobs.store.hooks import HookStore
from pfds_service.context import as_json
from pfds_service.links import with_links

LOOK_SECONDS = 0.25
ANSWER_SECONDS = 20.0
"""Standard Webhooks advises 15 to 30."""
LEASE_SECONDS = ANSWER_SECONDS + 5
AT_ONCE = 200
FIRST_DELAY, LONGEST_DELAY = 2.0, 3600.0
log = logging.getLogger("pfds.webhooks")


class Courier(threading.Thread):
    def __init__(self, settings: Settings, connection: Connection) -> None:
        super().__init__(name="courier", daemon=True)
        self.settings, self.store = settings, HookStore(connection)
        self.stopping = threading.Event()

    def run(self) -> None:
        for key in webhooks.keys_of(self.settings.webhook_secret or ""):
            if len(key) not in webhooks.SECRET_BYTES:
                log.warning(
                    "A secret in PFDS_WEBHOOK_SECRET has %d bytes, but Standard Webhooks asks for "
                    "24 to 64. Add a new one beside it, and remove it once receivers have that.",
                    len(key),
                )
        asyncio.run(self._deliver_all())

    async def _deliver_all(self) -> None:
        sending: set[asyncio.Task[None]] = set()
        limits = httpx.Limits(max_connections=AT_ONCE, max_keepalive_connections=0)
        # No proxy or .netrc of the environment may come between the check and the receiver.
        async with httpx.AsyncClient(
            limits=limits, timeout=None, trust_env=False, verify=httpx.create_ssl_context()
        ) as http:
            while not self.stopping.is_set():
                try:
                    room = AT_ONCE - len(sending)
                    for due in await asyncio.to_thread(self.store.claim, room, LEASE_SECONDS):
                        sending.add(task := asyncio.create_task(self._deliver(http, *due)))
                        task.add_done_callback(sending.discard)
                except UnavailableError:
                    pass  # the sweeper logs it
                except Exception:
                    log.exception("webhooks could not be claimed")
                await asyncio.sleep(LOOK_SECONDS)

    async def _deliver(self, http: httpx.AsyncClient, kind: str, ended: dict[str, Any]) -> None:
        attempt, patience = ended["webhook"]["attempts"] + 1, self.settings.webhook_retry_seconds
        fault, asked = await self._post(http, kind, ended)
        usual = min(FIRST_DELAY * 2.0 ** min(attempt - 1, 30), LONGEST_DELAY)
        delay = min(max(usual * random.uniform(0.8, 1), asked), patience + 1)
        # If this is lost, the lease brings another attempt.
        with suppress(UnavailableError):
            status = await asyncio.to_thread(
                self.store.report, kind, ended["id"], attempt, fault, delay, patience
            )
            if status == "failed":
                log.warning("webhook given up: %s", fault, extra={"job": ended["id"]})

    async def _post(
        self, http: httpx.AsyncClient, kind: str, ended: dict[str, Any]
    ) -> tuple[str, float]:
        """What went wrong, if anything, and the seconds before which trying again is pointless."""
        settings, url = self.settings, ended["webhook"]["url"]
        assert settings.webhook_secret is not None
        event = {"type": f"{kind}.{ended['status']}", "timestamp": ended["finished_at"]}
        body = as_json(event | {"data": with_links(ended, settings.root_path, kind)})
        headers = webhooks.signed_headers(
            settings.webhook_secret, f"msg_{ended['id']}", int(time()), body
        )
        # A request made by hand carries no cookie that some receiver has set.
        request = httpx.Request("POST", url, content=body, headers=headers | _HEADERS)
        try:
            settings.check_webhook(url)
            async with asyncio.timeout(ANSWER_SECONDS):
                response = await http.send(request, stream=True)
                await response.aclose()
        except InputError:
            return "The host is no longer allowed.", inf
        except TimeoutError:
            return f"No answer came within {ANSWER_SECONDS:g} s.", 0
        except Exception as error:
            return f"The receiver could not be reached ({type(error).__name__}).", 0
        http.cookies.clear()
        if response.is_success:
            return "", 0
        redirect = ", and redirects are not followed" * response.is_redirect
        asked = _retry_after(response.headers.get("retry-after", ""))
        fault = f"The receiver answered {response.status_code}{redirect}."
        return fault, inf if response.status_code == 410 else asked


def _retry_after(header: str) -> float:
    """In seconds, from a number of them or a date (RFC 9110, 10.2.3); 0 if it is neither."""
    if header.isascii() and header.isdigit():
        return float(header)
    try:
        date = parsedate_to_datetime(header)
        return date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time()
    except (ValueError, OverflowError):
        return 0


_HEADERS = {"Content-Type": "application/json", "User-Agent": "pfds"}
