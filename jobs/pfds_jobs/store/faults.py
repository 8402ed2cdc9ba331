"""The one place where Redis's errors become ours, by their class or their code."""

import redis
from redis.exceptions import ExecAbortError, MasterDownError

from pfds.errors import UnavailableError
from pfds.notices import notice

_REFUSAL_CODES = ("MISCONF", "BUSY", "NOREPLICAS")


class WriteRefusedError(UnavailableError):
    """Redis answers, but takes no write for now."""


class ReplicaError(UnavailableError):
    """The server is a replica. After a failover, a new connection reaches the new primary."""


class UnsuitableError(UnavailableError):
    """This server, or this user of it, cannot run pfds until its operator changes something."""


def translated(error: redis.RedisError) -> UnavailableError | None:
    """None for an error that trying again will not cure."""
    if isinstance(error, redis.AuthenticationError):
        return UnavailableError(notice("unavailable.password"))
    if isinstance(error, redis.ConnectionError | redis.TimeoutError):
        return UnavailableError(notice("unavailable.redis"))
    if isinstance(error, redis.ReadOnlyError | MasterDownError):
        return ReplicaError(notice("unavailable.replica"))
    # redis-py raises ExecAbortError only if Redis took each command, and then refused them all.
    full = isinstance(error, redis.OutOfMemoryError | ExecAbortError)
    if full or error.status_code in _REFUSAL_CODES:
        return WriteRefusedError(notice("unavailable.full"))
    return None
