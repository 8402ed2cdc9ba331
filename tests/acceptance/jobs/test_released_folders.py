"""A data folder that a release left when it was killed opens whole under `pfds serve`.

`tests/stored/jobs/folder_N.tar.gz` is the folder in format N, and `folder_N.json` each job's request and what
that release answered for it. One job was in the middle of a search, with tasks handed out.
"""

import json
import tarfile

import numpy as np
import pytest

import pfds
from tests.support.processes import Service
from tests.support.released import STORED, includes


@pytest.mark.parametrize("answers", sorted(STORED.glob("jobs/folder_*.json")), ids=lambda p: p.stem)
def test_ended_jobs_are_as_they_were_and_the_others_finish(answers, tmp_path):
    with tarfile.open(answers.with_suffix(".tar.gz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(tmp_path)
    jobs = json.loads(answers.read_text())
    assert {then["job"]["status"] for then in jobs.values()} >= {"succeeded", "running", "queued"}
    with Service(tmp_path, lease_seconds=2) as service, pfds.Client(service.url) as client:
        assert len(service.http.get("/v1/jobs").json()["jobs"]) == len(jobs)
        for key, then in jobs.items():
            job = service.finished(then["job"]["id"])
            assert service.submit(then["request"], **{"Idempotency-Key": key}) == job["id"]
            if not then["job"]["finished_at"]:
                assert client.result(job["id"]).stress == pfds.solve(**then["request"]).stress
                continue
            assert includes(job, then["job"])
            if job["result"]:
                said = [(n["code"], n["message"]) for n in job["result"]["notices"]]
                assert said == [("uncoded", text) for text in then["job"]["result"]["warnings"]]
                other = then["request"] | {"seed": 77}
                headers = {"Idempotency-Key": key}
                assert service.http.post("/v1/jobs", json=other, headers=headers).status_code == 422
                assert service.http.get(job["links"]["trajectory"]).json() == then["trajectory"]
                result = client.result(job["id"])
                frames = then["configurations"]["configurations"]
                np.testing.assert_allclose(result.configurations()[1], frames, atol=1e-9)
                assert np.isfinite(result.place(np.ones(len(result.labels))).configuration).all()
                result.plot(tmp_path / "plot.svg", "shepard")
