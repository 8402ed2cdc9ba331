"""The connection, the scripts, and the one place where Redis's errors become ours."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from pfds_jobs.errors import UnavailableError

PREFIX = "pfds:"
PROMPTS = f"{PREFIX}prompts"
_READ_ONLY = ("read", "list", "room", "statistics")
_PASSING = ("OOM", "MISCONF", "READONLY", "BUSY", "MASTERDOWN", "NOREPLICAS", "maxmemory")


def job_key(job_id: str, part: str) -> str:
    return f"{PREFIX}job:{job_id}:{part}"


@contextmanager
def reaching_redis() -> Iterator[None]:
    try:
        yield
    except redis.AuthenticationError as error:
        raise UnavailableError("Redis refused the service's password.") from error
    except (redis.ConnectionError, redis.TimeoutError) as error:
        raise UnavailableError("Redis cannot be reached. Try again shortly.") from error
    except redis.ResponseError as error:
        refusal = isinstance(error, redis.OutOfMemoryError | redis.ReadOnlyError)
        if refusal or any(word in str(error) for word in _PASSING):
            raise UnavailableError("Redis is full or cannot write. Try again shortly.") from error
        raise


class Connection:
    def __init__(self, url: str, timeout: float = 10.0) -> None:
        # One retry replaces a connection that a restart left stale. Scripts are safe to replay.
        self.redis: Any = redis.Redis.from_url(
            url,
            protocol=2,
            socket_timeout=timeout,
            socket_connect_timeout=2.0,
            max_connections=256,
            retry=Retry(ConstantBackoff(0.02), 1, (redis.ConnectionError,)),
        )
        self._scripts: dict[str, Any] = {}

    def run(self, script: str, *arguments: Any) -> Any:
        if script not in self._scripts:
            # A full Redis must still let jobs end and be deleted: that is what frees it.
            flag = "no-writes" if script in _READ_ONLY else "allow-oom"
            folder = files(__package__) / "lua"
            source = [(folder / f"{name}.lua").read_text() for name in ("common", script)]
            self._scripts[script] = self.redis.register_script(
                "\n".join([f"#!lua flags={flag},no-cluster", *source])
            )
        with reaching_redis():
            return self._scripts[script](args=arguments)

    def shortcomings(self) -> list[str]:
        """How this server's configuration could lose jobs."""
        with reaching_redis():
            info = self.redis.info()
            try:
                fsync = self.redis.config_get("appendfsync").get("appendfsync")
            except redis.ResponseError:
                fsync = None  # hosted servers often forbid CONFIG
        found = []
        if int(str(info.get("redis_version", "7")).split(".")[0]) < 7:
            found.append("Redis is older than version 7, which pfds needs.")
        if not info.get("aof_enabled"):
            found.append(
                "Redis does not persist every write, so a restart can lose jobs. Set appendonly "
                "yes and appendfsync always."
            )
        elif fsync not in (None, "always"):
            found.append(
                f"Redis persists with appendfsync {fsync}, so a crash can lose the newest jobs. "
                "Set appendfsync always."
            )
        if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
            found.append(f"Redis may evict jobs (maxmemory-policy {policy}). Set it to noeviction.")
        return found

    def close(self) -> None:
        self.redis.close()
