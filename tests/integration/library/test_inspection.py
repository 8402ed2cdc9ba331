import pytest

import pfds
from tests.support.tables import COUNTS, SITES, survey


def test_an_inspection_is_the_same_here_and_on_a_service_and_stores_nothing(service):
    fields = {"features": survey(site=SITES, soil=list("xxyyxyxzz")), "exclude_objects": "pa"}
    before = service.metric("pfds_jobs_submitted_total")
    with pfds.Client(service.url) as client:
        found = client.inspect(**fields)
        with pytest.raises(pfds.InputError, match="negative"):
            client.inspect([1, -2, 3])
        assert service.metric("pfds_jobs_submitted_total") == before
        assert found == pfds.inspect(**fields)
        assert found.input == client.solve(**fields).input == pfds.solve(**fields).input
    assert (found.input.objects, found.input.columns_left_out) == (8, ["soil"])
    assert (found.preview.rows, found.preview.values) == (SITES[1:7], COUNTS[1:7].tolist())
    assert pfds.inspect([3, None, 5]).preview.values == [[0, 3, None], [3, 0, 5], [None, 5, 0]]
