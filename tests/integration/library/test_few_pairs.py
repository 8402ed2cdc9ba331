"""Long lists and large graphs through a service."""

import numpy as np
import pandas as pd
import pytest

import pfds
from pfds.plots import Kind
from tests.support.networks import as_sparse, graph, near_pairs
from tests.support.processes import Service


def test_a_long_list_is_a_job_like_any_other(service):
    _, edges, delta = near_pairs(10_200, 0)
    frame = pd.DataFrame({"a": edges[:, 0], "b": edges[:, 1], "distance": delta})
    with pfds.Client(service.url) as client:
        job = service.finished(client.submit(frame, search_rounds=0).id)
        result = client.result(job["id"])
    assert "configuration" not in job["result"] and result.stress_standard_error is None
    assert np.array_equal(
        result.configuration, pfds.solve(as_sparse(edges, delta), search_rounds=0).configuration
    )
    for name in ("configurations", "map", "point_stress"):
        assert service.http.get(job["links"][name]).status_code == 200
    for kind in [*Kind][:5]:
        result.plot(kind=kind)


def test_a_large_graph_is_a_job_like_any_other(tmp_path, monkeypatch):
    limits = {"max_objects": 1000, "max_listed_objects": 3000}
    for name, value in limits.items():
        monkeypatch.setenv(f"PFDS_{name.upper()}", str(value))
    edges = graph("Random tree", 2500)
    text = "\n".join(f"n{i} n{j}" for i, j in edges).encode()
    options = {"paths": True, "weight_power": -2, "search_rounds": 0}
    with Service(tmp_path, **limits) as service, pfds.Client(service.url) as client:
        result = client.solve(text, **options)
        assert client.inspect(text, **options).preview.values[0][:2] == [0, 1]
        for name, value in {"level": "ordinal", "scree": 2, "weights": text}.items():
            with pytest.raises(pfds.InputError) as refusal:
                client.submit(text, **options, **{name: value})
            assert refusal.value.errors[0]["pointer"] == f"/{name}"
    assert result == pfds.solve(text, **options) and result.stress_standard_error
    for kind in [*Kind][:5]:
        result.plot(kind=kind)
    assert pfds.solve(text, **options, time_limit=0.01).stress < 2 * result.stress
