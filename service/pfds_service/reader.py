"""A process that reads bodies for the API, under a cap on its memory. It loads no FastAPI."""

import gc
import multiprocessing
import os
import pickle
import re
import resource
import signal
import socket
import threading
import traceback
from contextlib import suppress
from pathlib import Path

from pfds.loading.collecting import without_collecting
from pfds_jobs.settings import Settings

SIZE_BYTES = 8
"""An answer is its size in so many bytes, and then a pickle."""


def serve(api: socket.socket, settings: Settings) -> None:
    """Answer each request with whether it succeeded, and its value or its exception."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with without_collecting():
        from pfds_service.uploads import act
    gc.freeze()
    _cap_memory(settings.reading_bytes)
    with suppress(EOFError, OSError), api.makefile("rb") as requests:
        _send(api, "ready")
        while True:
            action, upload, limits = pickle.load(requests)
            try:
                answer = True, act(action, upload, limits, settings)
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = False, error.with_traceback(None)
            _send(api, answer)
            del upload, answer


def _send(api: socket.socket, answer: object) -> None:
    data = pickle.dumps(answer)
    api.sendall(len(data).to_bytes(SIZE_BYTES) + data)


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)


def _cap_memory(most: int) -> None:
    """Beyond what the libraries have taken already. Only Linux enforces this."""
    with suppress(OSError, ValueError):
        taken = re.findall(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[0]
        ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (1024 * int(taken) + most, ceiling))
        # A reader that aborts must not leave users' data in a core file.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
