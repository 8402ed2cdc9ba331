"""The API or the workers, as a process of the launcher's. Settings come in the environment."""

import gc
import os
import signal
import socket
import sys
import threading
from time import sleep

from pfds.loading.collecting import without_collecting
from pfds_jobs.settings import Settings


def _end_with_launcher() -> None:
    """Standard input is a pipe from the launcher, so it closes however the launcher ends."""
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    sleep(8)
    os._exit(1)


def main() -> None:
    threading.Thread(target=_end_with_launcher, daemon=True).start()
    if sys.argv[1] == "api":
        with without_collecting():
            from pfds_service.app import serve

        gc.freeze()
        listener = socket.socket(fileno=int(sys.argv[2]))
        listener.set_inheritable(False)
        serve(Settings(), listener)
    else:
        from pfds_worker.start import start

        start(Settings())


if __name__ == "__main__":
    main()
