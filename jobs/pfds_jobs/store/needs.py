"""What pfds needs of a Redis server and of its user, and the check that it has them."""

import json
from contextlib import suppress
from importlib.resources import files
from typing import Any

import redis
from redis.exceptions import NoPermissionError

from pfds.notices import Notice, notice
from pfds_jobs.store.faults import UnsuitableError, translated
from pfds_jobs.store.keys import Keys

# Each command, with arguments of the right form. Redis is asked about them, and runs none.
_ON_KEYS = {
    "": "DEL EXISTS GET HGETALL HLEN HVALS INCR LLEN MGET PERSIST SCARD SMEMBERS UNLINK ZCARD "
    "ZPOPMIN",
    "0": "BRPOP EXPIRE HDEL HEXISTS HGET HMGET LPUSH RPUSH SADD SET SISMEMBER SREM ZREM ZSCORE",
    "0 0": "GETRANGE HINCRBY HINCRBYFLOAT HSET HSETNX LRANGE SETRANGE ZADD ZRANGE ZRANGEBYSCORE "
    "ZREMRANGEBYSCORE ZREVRANGEBYSCORE",
}
_OPTIONAL = ["INFO", "memory"]


def calls(keys: Keys) -> list[list[str]]:
    """All that the store and Celery send, but for the two commands that the check itself takes."""
    on_keys = [
        [name, key, *rest.split()]
        for rest, names in _ON_KEYS.items()
        for name in names.split()
        for key in (keys.wakeups, keys.of_job("0", "input"))
    ]
    on_channel = [["PUBLISH", keys.events, "0"], ["SUBSCRIBE", keys.events]]
    return [*on_keys, *on_channel, ["EXEC"], ["MULTI"], ["PING"], ["TIME"]]


class Needs:
    def __init__(self, client: Any, keys: Keys) -> None:
        self._client, self._keys, self._calls = client, keys, calls(keys)
        self._question = json.dumps([*self._calls, _OPTIONAL])
        source = (files(__package__) / "lua/denied.lua").read_text()
        self._denied = client.register_script(source)

    def check(self) -> bool:
        """Raise `UnsuitableError` naming what is lacking. Returns whether INFO may be used."""
        try:
            self._check_mode()
            answer = self._denied(args=[self._question])
        except redis.ResponseError as error:
            if translated(error):
                raise
            raise UnsuitableError(self._refusal(error)) from None
        if answer is None:
            raise UnsuitableError(notice("unsuitable_redis.version"))
        denied = {self._calls[number][0] for number in answer if number < len(self._calls)}
        if lacking := _names(denied, self._keys):
            raise UnsuitableError(notice("unsuitable_redis.denied", commands=lacking))
        return not answer

    def _check_mode(self) -> None:
        """HELLO needs no permission. A proxy may not know it, and then the next step decides."""
        with suppress(redis.ResponseError):
            hello = self._client.execute_command("HELLO")
            if isinstance(hello, list):
                hello = dict(zip(hello[::2], hello[1::2], strict=True))
            if (mode := hello.get(b"mode")) in (b"cluster", b"sentinel"):
                raise UnsuitableError(notice("unsuitable_redis.mode", mode=mode.decode().title()))

    def _refusal(self, error: redis.ResponseError) -> Notice:
        options, words = self._client.get_connection_kwargs(), str(error)
        if password := options.get("password"):
            words = words.replace(password, "***")  # Redis repeats a command that it does not know
        if isinstance(error, NoPermissionError):
            commands = f"{'SELECT, ' if options.get('db') else ''}EVALSHA and SCRIPT LOAD"
            return notice("unsuitable_redis.scripts", commands=commands, answer=words)
        return notice("unsuitable_redis", answer=words)


def _names(denied: set[str], keys: Keys) -> str:
    on_channel = [name for name in ("PUBLISH", "SUBSCRIBE") if name in denied]
    names, on_keys = sorted(denied - {*on_channel}), set(" ".join(_ON_KEYS.values()).split())
    if on_keys <= denied:
        names = [f"the keys {keys.prefix}*", *(name for name in names if name not in on_keys)]
    return ", ".join([*names, *(f"{name} on the channel {keys.events}" for name in on_channel)])
