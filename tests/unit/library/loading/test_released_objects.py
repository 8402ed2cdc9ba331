"""What a release let programs import, save and pickle opens in every later one.

`tests/stored/library/answers_N.json` has what that release made of each object. Never rewrite an old file.
"""

import json
import pickle
import pkgutil

import numpy as np
import pytest

import pfds
from pfds.options import Options
from tests.support.released import STORED, includes

ANSWERS = json.loads((STORED / "library/answers_1.json").read_text())
RESULTS = ["features", "sources", "preferences", "schedule", "rivals"]


@pytest.fixture(scope="module")
def pickled():
    return pickle.loads((STORED / "library/objects_1.pickle").read_bytes())


def test_every_released_import_path_leads_to_its_object():
    paths = (STORED / "library/import_paths.txt").read_text().split()
    assert len([pkgutil.resolve_name(path) for path in paths]) > 60
    assert pkgutil.resolve_name("pfds.results.Result") is pfds.Result
    assert pkgutil.resolve_name("pfds.records.Job") is pfds.Job
    assert issubclass(pfds.Result, pkgutil.resolve_name("pfds.records.Findings"))


@pytest.mark.parametrize("name", RESULTS)
def test_a_saved_or_pickled_result_is_whole(name, pickled, tmp_path):
    saved = pfds.load(STORED / f"library/result_1_{name}.npz")
    pickled[name].save(tmp_path / "again.npz")
    for result in (saved, pickled[name], pfds.load(tmp_path / "again.npz")):
        assert includes(result.model_dump(mode="json"), ANSWERS[name])
        assert [each.message for each in result.notices] == ANSWERS[name]["warnings"] != []
        assert result == saved and result.options == saved.options
        assert result.configurations()[1].shape[1:] == result.configuration.shape


def test_pickled_jobs_inspections_options_and_errors_are_whole(pickled):
    for name in ("job", "inspection"):
        assert includes(pickled[name].model_dump(mode="json"), ANSWERS[name])
    assert pickled["options"] == pickled["features"].options
    assert pickled["placements"].configuration.shape == (1, 2)
    assert includes(pickled["error"].errors[0], ANSWERS["error"][0])
    assert str(pickled["error"]) == ANSWERS["error"][0]["detail"]


def test_pickled_options_get_the_default_of_an_option_that_is_newer():
    state, options = Options(seed=3).__getstate__(), Options.__new__(Options)
    options.__setstate__(state | {"__dict__": {"seed": 3}})
    assert options == Options(seed=3)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_pickled_estimator_places_rows_as_it_did():
    estimator = pickle.loads((STORED / "library/estimator_1.pickle").read_bytes())
    np.testing.assert_allclose(
        estimator.transform(ANSWERS["rows"]), ANSWERS["estimator"], atol=1e-7
    )
    assert estimator.set_params(random_state=1).fit(np.eye(4)).embedding_.shape == (4, 2)
