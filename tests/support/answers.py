"""Asking a service, and reading its answers."""

from tests.support.processes import until

WAIT = {"Prefer": "wait=60"}


def assert_problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


def events(service, job_id, **headers):
    with service.http.stream("GET", f"/v1/jobs/{job_id}/events", headers=headers) as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        event = {}
        for line in response.iter_lines():
            if line:
                event[line.partition(":")[0]] = line.partition(": ")[2]
            elif "retry" in event:
                event = {}
            else:
                yield event
                event = {}


def searching(service, job_id):
    return until(lambda: (now := service.job(job_id)["progress"])["phase"] == "search" and now)


def form(*parts):
    head = '--x\r\nContent-Disposition: form-data; name="{}"; filename="{}"\r\n\r\n{}\r\n'
    return ("".join(head.format(*part) for part in parts) + "--x--\r\n").encode()
