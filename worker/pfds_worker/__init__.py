"""The Celery app: claims work, steps the solver, saves checkpoints. Internal: use `pfds`."""
