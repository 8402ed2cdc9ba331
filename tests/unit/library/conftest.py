import pytest

import pfds
from pfds.inputs import submission
from tests.support.remedies import dead_ends, is_small


@pytest.fixture(autouse=True)
def every_remedy_leads_to_a_map(monkeypatch):
    """Whatever request a test makes, each remedy that it is offered is followed afterwards."""
    offered, prepare = [], submission.prepare_with_table

    def watched(fields, limits):
        try:
            prepared = prepare(fields, limits)
        except pfds.InputError as error:
            offered.append((dict(fields), error.notices, limits))
            raise
        offered.append((dict(fields), prepared[0].notices, limits))
        return prepared

    monkeypatch.setattr(submission, "prepare_with_table", watched)
    yield
    assert [chain for case in offered if is_small(case[0]) for chain in dead_ends(*case)] == []
