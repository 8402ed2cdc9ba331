"""How a service is run. Each setting is the environment variable PFDS_<NAME>."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator
from pydantic_settings import NoDecode

from pfds.errors import refusal
from pfds.limits import Limits
from pfds.notices import remedies
from pfds_jobs import webhooks
from pfds_jobs.machine import usable_cores

DEFAULT_PORT = 8000
Commas = Annotated[tuple[str, ...], NoDecode]


class Settings(Limits):
    host: str = "127.0.0.1"
    port: int = Field(DEFAULT_PORT, ge=0, le=65535)
    data_dir: Path = Path("pfds-data")
    workers: int = Field(default_factory=usable_cores, ge=0)
    concurrency: int = Field(default_factory=usable_cores, ge=1)
    threads: int = Field(default_factory=usable_cores, ge=1)
    """The cores that the running jobs of one machine may share."""
    redis_url: str | None = Field(None, repr=False)
    redis_max_memory: int | None = Field(None, ge=0)
    """Bytes for the embedded Valkey; by default half of the usable memory."""
    demo: bool = False
    api_keys: Commas = Field((), repr=False)
    allow_anonymous: bool = False
    """Listen beyond loopback without keys."""
    allowed_hosts: Commas = ()
    """Without keys, the dotted host names under which the service may be addressed."""
    root_path: str = Field("", pattern=r"^(/[\w~-][\w.~-]*)*$")
    """The prefix under which a proxy shows the service."""
    cors_origins: Commas = ()
    """Sites whose pages may call the service."""
    namespace: str = Field("pfds", pattern=r"^[A-Za-z0-9_.-]{1,64}$")
    """What every key in Redis begins with, so that several services can share a database."""
    webhook_secret: str | None = Field(None, repr=False)
    """Several, with commas between them, each sign every message."""
    webhook_hosts: Commas = ()
    """HOST, for any port, or HOST:PORT."""
    webhook_retry_seconds: float = Field(86_400, gt=0, le=10**9)
    max_queued_jobs: int = Field(10_000, ge=1)
    """Jobs that are queued or running."""
    max_queued_jobs_per_key: int | None = Field(None, ge=1)
    """By default four fifths of those, where there are several keys."""
    max_kept_bytes: int = Field(16 << 20, ge=0)
    """The most that a job's own upload may have, to be kept as a data set."""
    retention_seconds: float = Field(7 * 86_400, gt=0, le=10**10)
    reading_seconds: float = Field(600, gt=0)
    """The longest that a request's files may take to read."""
    reading_bytes: int = Field(8 << 30, ge=32 << 20)
    """The most memory that reading them may take."""
    lease_seconds: float = Field(15, ge=1)
    slice_seconds: float = Field(5, gt=0)
    hang_seconds: float = Field(120, gt=0)
    """A slot whose solver takes no step for this long is ended, and the job tried again."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("api_keys", "allowed_hosts", "cors_origins", "webhook_hosts", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if not (parts := tuple(part.strip() for part in value.split(",") if part.strip())):
            raise ValueError("it is set, but names nothing")
        return parts

    @field_validator("port", mode="before")
    @classmethod
    def _not_a_service_link(cls, value: Any) -> Any:
        """Kubernetes sets PFDS_PORT=tcp://ADDRESS:PORT wherever there is a Service called pfds."""
        link = isinstance(value, str) and value.startswith(("tcp://", "udp://", "sctp://"))
        return DEFAULT_PORT if link else value

    @field_validator("redis_url")
    @classmethod
    def _usable_url(cls, url: str | None) -> str | None:
        if url is not None:
            from pfds_jobs import redis_url  # only a service needs redis-py loaded

            redis_url.check(url)
        return url

    @field_validator("root_path", mode="before")
    @classmethod
    def _one_slash(cls, path: Any) -> Any:
        return f"/{path.strip('/')}".rstrip("/") if isinstance(path, str) else path

    @field_validator("cors_origins")
    @classmethod
    def _origins(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        """As a browser writes them."""
        plain = tuple(origin.lower().rstrip("/") for origin in origins)
        if not all(re.fullmatch(r"https?://[^\s/*@?#]+", origin) for origin in plain):
            raise ValueError("each must be one origin, such as https://app.example.org")
        return tuple(
            re.sub(r"^(http:.*):80$|^(https:.*):443$", r"\1\2", origin) for origin in plain
        )

    @field_validator("webhook_hosts")
    @classmethod
    def _hosts(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        for host in hosts:
            webhooks.allowed_place(host)
        return hosts

    @field_validator("webhook_secret")
    @classmethod
    def _secret(cls, secret: str | None) -> str | None:
        if secret is not None:
            webhooks.keys_of(secret)
        return secret

    @property
    def most_queued_for_a_key(self) -> int:
        usual = self.max_queued_jobs - (self.max_queued_jobs // 5 if len(self.api_keys) > 1 else 0)
        return self.max_queued_jobs_per_key or usual

    @property
    def sends_webhooks(self) -> bool:
        return bool(self.webhook_secret and self.webhook_hosts)

    def check_webhook(self, url: str) -> None:
        if not self.sends_webhooks:
            raise refusal("invalid_webhook.off", remedies.without("webhook"))
        webhooks.check(url, self.webhook_hosts)

    def as_environment(self) -> dict[str, str]:
        """For a child process, which then has these same settings."""
        return {
            f"PFDS_{name.upper()}": ",".join(value) if isinstance(value, tuple) else str(value)
            for name, value in self
            if value is not None
        }
