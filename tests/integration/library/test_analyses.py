"""Attributes and rivals through a service."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from tests.support.data import noise, stress_of
from tests.support.processes import ROOT

MEADOWS = {"features": ROOT / "examples/meadows.csv", "metric": "bray", "search_rounds": 0}
SITES = pd.read_csv(ROOT / "examples/meadows_sites.csv")


def test_attributes_are_matched_by_label_from_any_source(service):
    expected = pfds.solve(**MEADOWS, attributes=SITES.drop(columns="site").to_dict("list"))
    assert [(a.name, a.p_value < 0.01) for a in expected.attributes] == [
        ("management", True),
        ("moisture", True),
        ("nitrogen", True),
        ("pH", False),
    ]
    more = pd.concat([SITES, SITES[:1].assign(site="elsewhere")]).sample(frac=1, random_state=0)
    with pfds.Client(service.url) as client:
        for given in (
            more,
            more.set_index("site"),
            more[more.columns[::-1]].to_csv(index=False).encode(),
        ):
            for result in (
                pfds.solve(**MEADOWS, attributes=given),
                client.solve(**MEADOWS, attributes=given),
            ):
                assert {a.name: a.r_squared for a in result.attributes} == {
                    a.name: a.r_squared for a in expected.attributes
                }
        job = client.wait(client.submit(**MEADOWS, attributes=more))
    assert job.result.attributes == expected.attributes
    served = service.http.get(f"/v1/jobs/{job.id}/attributes").json()["attributes"]
    assert served == SITES.drop(columns="site").to_dict("list")
    with pytest.raises(pfds.InputError, match="name none of the objects"):
        pfds.solve(**MEADOWS, attributes=SITES.set_index("site").rename(str.lower))
    with pytest.raises(pfds.InputError, match="29 rows and no labels"):
        pfds.solve(**MEADOWS, attributes={"x": list(range(29))})


@pytest.mark.parametrize("p", [1, 2])
def test_rivals_are_worse_local_minima_that_say_who_moved(service, p):
    delta = noise(24, 1)
    with pfds.Client(service.url) as client:
        result = client.result(job := client.submit(delta, dimensions=p, certify=False))
    maps, best = result.rival_configurations(), result.configuration
    assert 2 <= len(result.rivals) == len(maps) <= 5
    stress = [result.stress, *(rival.stress for rival in result.rivals)]
    assert stress == sorted(set(stress))
    for rival, x in zip(result.rivals, maps, strict=True):
        assert rival.stress == pytest.approx(stress_of(delta, x))
        ratios = squareform(delta / pdist(x))
        guttman = (np.diag(ratios.sum(axis=0)) - ratios) @ x / 24
        np.testing.assert_allclose(guttman, x - x.mean(axis=0), atol=1e-5)
        far = np.linalg.norm(x - best, axis=1) > 0.25 * np.sqrt(np.sum(best**2) / 24)
        assert rival.moved == np.array(result.labels)[far].tolist()
    served = service.http.get(f"/v1/jobs/{job.id}/rivals").json()["rivals"]
    assert [rival["configuration"] for rival in served] == maps.tolist()
