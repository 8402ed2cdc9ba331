"""The start of a process that reads large bodies for the API."""

import gc
import multiprocessing
import os
import signal
import threading
from importlib import import_module

from pfds.loading.collecting import without_collecting


def begin() -> None:
    def leave_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    with without_collecting():
        import_module("pfds_service.uploads")
    gc.freeze()
