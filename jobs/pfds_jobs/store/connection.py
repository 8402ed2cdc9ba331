"""The connection and its scripts. It follows a failover, and refuses an unsuitable server."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from time import monotonic
from typing import Any

import redis
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from pfds_jobs.settings import Settings
from pfds_jobs.store.faults import ReplicaError, translated
from pfds_jobs.store.keys import DEFAULT_NAMESPACE, Keys
from pfds_jobs.store.needs import Needs

CHECK_SECONDS = 2.0
"""Permissions can change, and so can the server behind an address."""
# A full Redis must still let jobs end and be deleted: that is what frees it.
_USUAL_FLAGS = "allow-oom,no-cluster"
_READING = ("read", "list", "list_datasets", "room")
_FLAGS = dict.fromkeys((*_READING, "statistics"), "no-writes,no-cluster")
_FLAGS |= dict.fromkeys(("below_limit", "stage"), "no-cluster")


class Connection:
    def __init__(self, url: str, timeout: float = 10.0, namespace: str = DEFAULT_NAMESPACE) -> None:
        self.keys = Keys(namespace)
        # One retry replaces a connection that a restart left stale. Scripts are safe to replay.
        self.redis: Any = redis.Redis.from_url(
            url,
            protocol=2,
            socket_timeout=timeout,
            socket_connect_timeout=2.0,
            max_connections=256,
            retry=Retry(ConstantBackoff(0.02), 1, (redis.ConnectionError,)),
        )
        self.generation = 0
        """How often the connections were dropped for leading to a replica."""
        self.has_info = True
        """Whether INFO was allowed at the last check."""
        self._needs, self._check_at = Needs(self.redis, self.keys), 0.0
        self._scripts: dict[str, Any] = {}

    @classmethod
    def of(cls, settings: Settings, timeout: float = 10.0) -> "Connection":
        assert settings.redis_url is not None
        return cls(settings.redis_url, timeout, settings.namespace)

    @contextmanager
    def reaching(self) -> Iterator[None]:
        """Goes around every use of `redis`."""
        self.check()
        try:
            with self._translating():
                yield
        except redis.ResponseError:
            # Inside a script, a missing permission has no code of its own.
            self._check_at = 0.0
            self.check()
            raise

    def check(self) -> None:
        """Raise `UnsuitableError` if the server or its user lacks something that pfds needs."""
        if monotonic() >= self._check_at:
            with self._translating():
                self.has_info = self._needs.check()
            self._check_at = monotonic() + CHECK_SECONDS

    @contextmanager
    def _translating(self) -> Iterator[None]:
        try:
            yield
        except redis.RedisError as error:
            if (ours := translated(error)) is None:
                raise
            if isinstance(ours, ReplicaError):
                self._drop_connections()
            raise ours from error

    def _drop_connections(self) -> None:
        """A primary that is demoted keeps its clients, though its address now leads elsewhere."""
        self.redis.connection_pool.update_active_connections_for_reconnect()
        self.redis.connection_pool.disconnect(inuse_connections=False)
        self.generation += 1

    def run(self, script: str, *arguments: Any) -> Any:
        if script not in self._scripts:
            folder = files(__package__) / "lua"
            shared = ["common"] + ["common_queue", "common_ends"] * (script not in _READING)
            source = [(folder / f"{name}.lua").read_text() for name in (*shared, script)]
            head = f"#!lua flags={_FLAGS.get(script, _USUAL_FLAGS)}\nlocal P = '{self.keys.prefix}'"
            self._scripts[script] = self.redis.register_script("\n".join([head, *source]))
        try:
            with self.reaching():
                return self._scripts[script](args=arguments)
        except ReplicaError:
            with self.reaching():
                return self._scripts[script](args=arguments)

    def shortcomings(self) -> list[str]:
        """How this server's configuration could lose jobs."""
        with self.reaching():
            if not self.has_info:
                return [
                    "Redis does not let this user use INFO, so pfds cannot tell whether it "
                    "persists every write or may evict, and accepts jobs up to all of maxmemory."
                ]
            info = self.redis.info()
            try:
                fsync = self.redis.config_get("appendfsync").get("appendfsync")
            except redis.ResponseError:
                fsync = None  # hosted servers often forbid CONFIG
        found = []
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
