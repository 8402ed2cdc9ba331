"""The names that Python needs. lua/common.lua describes every key."""

from dataclasses import dataclass

DEFAULT_NAMESPACE = "pfds"


@dataclass(frozen=True)
class Keys:
    namespace: str = DEFAULT_NAMESPACE

    @property
    def prefix(self) -> str:
        return f"{self.namespace}:"

    @property
    def wakeups(self) -> str:
        return f"{self.prefix}prompts"

    @property
    def events(self) -> str:
        return f"{self.prefix}events"

    def of_job(self, job_id: str, part: str) -> str:
        return f"{self.prefix}job:{job_id}:{part}"

    def of_file(self, owner: str, digest: str) -> str:
        return f"{self.prefix}blob:{owner}:{digest}"
