"""A large table through a service."""

import io
import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import pfds
from pfds.plots import Kind
from tests.support.large import clusters
from tests.support.processes import Service


def test_on_two_workers_a_large_job_is_like_any_other(tmp_path):
    x, group = clusters(36_000, 10)
    fields = {
        "features": x,
        "attributes": {"group": group},
        "categorical": "group",
        "permutations": 9,
    }
    with Service(tmp_path, workers=2) as service, pfds.Client(service.url) as client:
        job = service.finished(client.submit(**fields).id)
        assert not {"labels", "configuration", "point_stress"} & set(job["result"])
        assert service.metric("pfds_search_pieces_total") > 4
        result, links, get = client.result(job["id"]), job["links"], service.http.get
        assert np.array_equal(
            np.load(io.BytesIO(get(links["configuration"] + "?format=npy").content)),
            result.configuration,
        )
        assert get(links["point_stress"]).json()["point_stress"] == result.point_stress
        assert get(links["configuration"] + "?format=csv").text.count("\n") == 36_001
        frames = get(links["configurations"]).json()
        assert (
            np.abs(frames["configurations"][-1] - result.configuration[frames["objects"]]).mean()
            < 0.5
        )
        assert get(links["map"] + "?color=group").status_code == 200
        placed = service.http.post(
            links["placements"], json={"dissimilarities": cdist(x[:1], x).tolist()}
        )
    assert result == pfds.solve(**fields) == pickle.loads(pickle.dumps(result))
    assert (
        result.labels[-1],
        result.attributes[0].r_squared > 0.8,
        len(result.feature_scores),
    ) == ("36000", True, 10)
    # An object can have two places that fit alike, so the fits are compared.
    places = [placed.json()["configuration"][0], result.configuration[0]]
    new, old = np.square(cdist(places, result.configuration) - cdist(x[:1], x)).sum(axis=1)
    assert new == pytest.approx(old, rel=0.01)
    for kind in [*Kind][:5]:
        result.plot(tmp_path / "plot.png", kind)
