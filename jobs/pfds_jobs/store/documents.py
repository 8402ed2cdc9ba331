"""From the stored fields of a job, batch or data set to the document that users see."""

from datetime import UTC, datetime
from typing import Any

import orjson

from pfds.schema.job import Progress, Status

_TIMES = ("created", "started", "finished", "expires")
_HOOK = ("webhook", "hook_status", "hook_attempts", "hook_error", "hook_at")
FIELDS = (
    *("status", *_TIMES, "name", "metadata", "options", "given_options", "objects", "stress_1"),
    *("rounds", "progress", "progress_at", "error", "finish", "computing", "batch", "dataset"),
    *_HOOK,
)
BATCH_FIELDS = ("name", "created", "finished", "expires", "jobs", *map(str, Status), *_HOOK)
DATASET_FIELDS = ("name", "created", "expires", "active", "posted", "files", "given_options")


def document(job_id: str, values: list[Any], result: bytes | None) -> dict[str, Any]:
    """Stored JSON goes into it unparsed."""
    stored = dict(zip(FIELDS, values, strict=True))
    if result and stored["stress_1"] is None:
        # Earlier releases kept these only in the result.
        found = orjson.loads(result)
        stored |= {
            "stress_1": repr(found["stress_1"]),
            "objects": len(found.get("labels", ())) or None,
        }
    return {
        "id": job_id,
        **{name: stored[name] and stored[name].decode() for name in ("name", "batch", "dataset")},
        "finishing": bool(stored["finish"] and not stored["finished"]),
        "computing_seconds": int(stored["computing"]) / 1000 if stored["computing"] else None,
        "metadata": orjson.Fragment(stored["metadata"] or b"{}"),
        "status": Status(stored["status"].decode()),
        **{f"{name}_at": _time(stored[name]) for name in _TIMES},
        "options": orjson.Fragment(_options(stored)),
        "given_options": stored["given_options"] and orjson.Fragment(stored["given_options"]),
        "objects": stored["objects"] and int(stored["objects"]),
        "stress_1": stored["stress_1"] and float(stored["stress_1"]),
        "webhook": stored["webhook"] and _delivery(stored),
        "progress": _progress(stored).model_dump(),
        "error": stored["error"] and orjson.Fragment(stored["error"]),
        "result": result and orjson.Fragment(result),
    }


def batch_document(batch_id: str, values: list[Any]) -> dict[str, Any]:
    stored = dict(zip(BATCH_FIELDS, values, strict=True))
    counts = {status.value: int(stored[status] or 0) for status in Status}
    if stored["finished"]:
        status = next(s for s in (Status.FAILED, Status.CANCELLED, Status.SUCCEEDED) if counts[s])
    else:
        status = Status.QUEUED if counts["queued"] == sum(counts.values()) else Status.RUNNING
    return {
        "id": batch_id,
        "name": stored["name"] and stored["name"].decode(),
        "status": status,
        "jobs": orjson.loads(stored["jobs"]),
        "counts": counts,
        **{f"{name}_at": _time(stored[name]) for name in ("created", "finished", "expires")},
        "webhook": stored["webhook"] and _delivery(stored),
    }


def dataset_document(
    dataset_id: str, values: list[Any], inspection: bytes | None
) -> dict[str, Any]:
    stored = dict(zip(DATASET_FIELDS, values, strict=True))
    files = orjson.loads(stored["files"])
    return {
        "id": dataset_id,
        "name": stored["name"] and stored["name"].decode(),
        "posted": bool(stored["posted"]),
        "files": [{name: file[name] for name in ("field", "name", "bytes")} for file in files],
        "given_options": orjson.Fragment(stored["given_options"]),
        "inspection": inspection and orjson.Fragment(inspection),
        "created_at": _time(stored["created"]),
        "expires_at": None if int(stored["active"] or 0) else _time(stored["expires"]),
    }


def _options(stored: dict[str, Any]) -> bytes:
    """How many rounds a budget buys is only known at the end."""
    name, options = b'"search_rounds":', bytes(stored["options"])
    return options.replace(name + b"null", name + (stored["rounds"] or b"null"))


def _progress(stored: dict[str, Any]) -> Progress:
    progress = Progress.model_validate_json(stored["progress"] or "{}")
    if stored["finish"] and not stored["finished"]:
        return progress.model_copy(update={"phase": "finishing"})
    if stored["finished"] or not stored["progress_at"]:
        return progress
    return progress.after((int(stored["progress_at"]) - int(stored["started"])) / 1000)


def _delivery(stored: dict[str, Any]) -> dict[str, Any]:
    status = (stored["hook_status"] or b"waiting").decode()
    return {
        "url": stored["webhook"].decode(),
        "status": status,
        "attempts": int(stored["hook_attempts"] or 0),
        "error": (stored["hook_error"] or b"").decode() or None,
        "next_attempt_at": _time(stored["hook_at"]) if status == "pending" else None,
    }


def _time(stamp: bytes | None) -> datetime | None:
    return None if stamp is None else datetime.fromtimestamp(int(stamp) / 1000, UTC)
