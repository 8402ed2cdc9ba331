"""The last problems that a slot worked on, so that a new slice need not load them again."""

import threading
from collections.abc import Callable

from pfds.inputs.submission import Submission
from pfds_solver.model import Model

KEPT = 2
"""A long job, and a short one that was let past it."""
SMALL = 1000
"""Of problems with more objects, only one is kept."""
IDLE_SECONDS = 10.0


class ModelCache:
    def __init__(self) -> None:
        self._kept: dict[str, tuple[Submission, Model]] = {}
        self._timer: threading.Timer | None = None

    def get(self, job_id: str, load: Callable[[], Submission]) -> tuple[Submission, Model]:
        if self._timer is not None:
            self._timer.cancel()
        kept = self._kept
        if (found := kept.pop(job_id, None)) is None:
            while len(kept) >= KEPT:
                del kept[next(iter(kept))]
            submission = load()
            if submission.problem.objects > SMALL:
                for other in [key for key, (_, model) in kept.items() if model.n > SMALL]:
                    del kept[other]
            found = submission, submission.model()
        kept[job_id] = found
        return found

    def forget(self, job_id: str) -> None:
        self._kept.pop(job_id, None)

    def idle(self) -> None:
        """Free the memory soon, unless more work comes."""
        if self._timer is not None:
            self._timer.cancel()
        if self._kept:
            self._timer = threading.Timer(IDLE_SECONDS, lambda: setattr(self, "_kept", {}))
            self._timer.daemon = True
            self._timer.start()
