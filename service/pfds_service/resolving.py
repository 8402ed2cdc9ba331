"""A request's references to what the service holds: a data set, and jobs whose maps it follows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from pfds.errors import InputError, ServiceError, about, refusal
from pfds.files import npy
from pfds.inputs.applicability import MAIN
from pfds.limits import Limits
from pfds.notices import remedies
from pfds.options import DATA, validated
from pfds.options.data import EARLIER, REFERENCE, Reference, job_id_in
from pfds.tables.table import Table
from pfds_jobs.files import KeptFile, fields_of
from pfds_jobs.store import DatasetStore, JobStore
from pfds_service.bodies import Sent, Upload


class NeedsReaderError(Exception):
    """The request names a data set, whose files the API's own process must not parse."""


@dataclass(frozen=True)
class Resolved:
    fields: dict[str, Any]
    """All of them, as `prepare` takes them."""
    data: dict[str, Any]
    """Those of the data that came with the request."""
    filenames: dict[str, str]
    dataset: str | None = None
    files: tuple[KeptFile, ...] = ()
    """Those of the data set that are used."""
    has_its_files: bool = False
    """Whether they are all of the data set's, each in its own field."""
    its_options: tuple[str, ...] = ()


class Resolver:
    def __init__(self, upload: Upload, limits: Limits, store: JobStore) -> None:
        self.upload, self.limits, self.store = upload, limits, store
        # The jobs of a sweep all name the same.
        self._loaded, self._map_of = lru_cache(2)(self._load), lru_cache(2)(self._fetch_map)

    def resolved(self, sent: Sent) -> Resolved:
        fields = dict(sent.fields)
        reference = validated(Reference, {name: fields.pop(name, None) for name in REFERENCE})
        for name in EARLIER:
            if job_id := job_id_in(fields.get(name)):
                fields[name] = self._map_of(job_id, name)
        data = {name: fields[name] for name in DATA if fields.get(name) is not None}
        if reference.dataset is None:
            if reference.send_as:
                raise refusal("invalid_dataset.send_as", at="/send_as")
            return Resolved(fields, data, sent.filenames)
        stored, options = self._loaded(reference.dataset)
        replaced = {*fields, *(MAIN if data.keys() & MAIN else ())}
        replaced |= {*EARLIER} if data.keys() & EARLIER else set()
        if reference.send_as:
            replaced -= set() if data.keys() & MAIN else {*MAIN}
        files = _moved([file for file in stored if file.field not in replaced], reference.send_as)
        merged = options | fields | fields_of(files)
        is_same = not data and [file.field for file in files] == [file.field for file in stored]
        return Resolved(
            merged, data, sent.filenames, reference.dataset, (*files,), is_same, (*options,)
        )

    def _load(self, dataset_id: str) -> tuple[list[KeptFile], dict[str, Any]]:
        if self.upload.in_the_api:
            raise NeedsReaderError
        owner, datasets = self.upload.owner, DatasetStore(self.store.connection)
        with about("dataset"), _as_bad_input():
            described, options = datasets.contents(owner, dataset_id)
            self.limits.check("max_binary_bytes", sum(file["bytes"] for file in described), "bytes")
            return [datasets.file(owner, file) for file in described], options

    def _fetch_map(self, job_id: str, field: str) -> bytes:
        try:
            with _as_bad_input():
                result = self.store.outcome(self.upload.owner, job_id).result
        except InputError as error:
            with about(field):
                way, cause = remedies.without(field), error.notices[0]
                raise refusal("cannot_follow.job", way, cause=cause) from None
        return npy.write(Table(np.asarray(result.configuration), result.labels))


def _moved(files: list[KeptFile], field: str | None) -> list[KeptFile]:
    """With the main table in that field. Several sources cannot be anything else."""
    main = [file for file in files if file.field in MAIN]
    if field is None or len(main) != 1 or main[0].field == field:
        return files
    is_source = field == "sources" and main[0].form == "file"
    moved = replace(main[0], field=field, is_source=is_source)
    moved = replace(moved, name=moved.name or "1") if is_source else moved
    return [moved if file is main[0] else file for file in files]


@contextmanager
def _as_bad_input() -> Iterator[None]:
    """What is missing is a fault of the field that names it, and not of the request's address."""
    try:
        yield
    except ServiceError as error:
        if error.status >= 500:
            raise
        raise InputError(error.notices[0]) from None
