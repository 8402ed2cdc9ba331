"""Start the parts in order, keep them running, and stop them in the reverse order."""

import ipaddress
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from time import sleep

from pfds.errors import ServiceError, refusal
from pfds.notices import notice
from pfds_cli.launch.supervised import Supervised
from pfds_jobs.machine import ONE_THREAD
from pfds_jobs.settings import Settings

STOP_SECONDS = 8.0


def serve(settings: Settings, on_started: Callable[[str], None]) -> None:
    """Run until SIGINT or SIGTERM. `on_started` gets the address, in a thread of its own."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup, a hang-up is meant to be ignored.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _: signals.append(number))
    with ExitStack() as stack:
        # The launcher holds the port, so requests wait through a restart of the API.
        listener = stack.enter_context(_listen(settings))
        storage: list[Supervised] = []
        if settings.redis_url is None:
            from pfds_cli.launch.valkey import Valkey

            valkey = Valkey(settings)
            storage.append(server := Supervised("valkey", valkey.start))
            stack.callback(_stop, storage, 30.0)
            while not signals and not valkey.answers():
                if server.process is None or server.process.poll() is not None:
                    raise ServiceError(
                        notice("cannot_start.valkey", log=valkey.folder / "valkey.log")
                    )
                sleep(0.02)
            settings = settings.model_copy(update={"redis_url": valkey.url})
        parts: list[Supervised] = []
        stack.callback(_stop, parts, STOP_SECONDS)
        parts.append(Supervised("api", partial(_child, settings, "api", listener.fileno())))
        if settings.workers:
            slots = settings.model_copy(update={"concurrency": settings.workers})
            parts.append(Supervised("worker", partial(_child, slots, "worker")))
        threading.Thread(target=on_started, args=[_address(listener)], daemon=True).start()
        while not signals:
            for part in (*storage, *parts):
                part.tend()
            sleep(0.1)


def _listen(settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(
            settings.host or "0.0.0.0", settings.port, type=socket.SOCK_STREAM
        )
        family, *_, address = min(found, key=lambda entry: entry[0])
        exposed = not ipaddress.ip_address(address[0]).is_loopback
        if exposed and not (settings.api_keys or settings.allow_anonymous):
            raise refusal("invalid_setting.exposed", host=settings.host)
        return socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise ServiceError(
            notice(
                "cannot_start.port", host=settings.host, port=settings.port, reason=reason or error
            )
        ) from None


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _child(settings: Settings, role: str, *descriptors: int) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "pfds_cli.launch.child", role, *map(str, descriptors)],
        env=os.environ | settings.as_environment() | ONE_THREAD,
        stdin=subprocess.PIPE,
        pass_fds=descriptors,
        start_new_session=True,
    )


def _stop(parts: list[Supervised], seconds: float) -> None:
    for part in parts:
        part.ask_to_stop()
    for part in parts:
        part.wait(seconds)
