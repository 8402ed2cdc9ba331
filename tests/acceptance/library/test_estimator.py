"""`pfds.MDS`. Each test imports scikit-learn itself, so that only the process that runs it waits."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

import pfds

X = np.random.default_rng(0).standard_normal((30, 4))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "given", [{"search_rounds": 2}, {"metric": "precomputed", "effort": "quick"}]
)
def test_it_passes_scikit_learns_checks(given):
    from sklearn.utils.estimator_checks import check_estimator

    assert len(check_estimator(pfds.MDS(**given))) > 35


def test_in_a_pipeline_it_keeps_the_index_and_places_held_out_rows():
    from sklearn.datasets import load_wine
    from sklearn.model_selection import cross_val_score
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    x, y = load_wine(return_X_y=True, as_frame=True)
    pipeline = make_pipeline(StandardScaler(), pfds.MDS(search_rounds=0)).set_output(
        transform="pandas"
    )
    mapped = pipeline.fit_transform(x[::-2])
    assert (list(mapped.columns), mapped.index.equals(x.index[::-2])) == (["mds0", "mds1"], True)
    assert cross_val_score(make_pipeline(pipeline, KNeighborsClassifier()), x, y, cv=3).min() > 0.85


def test_it_takes_scikit_learns_arguments_and_reports_its_stress():
    from sklearn.manifold import MDS as Theirs

    given = Theirs(init="classical_mds", n_init=1, n_jobs=1, random_state=1)
    theirs = given.fit(X)
    with pytest.warns(pfds.PfdsWarning, match="'n_init', 'max_iter', 'eps' have no effect.*effort"):
        ours = pfds.MDS(**given.get_params()).fit(X)
    assert ours.stress_ == pytest.approx(np.square(pdist(ours.embedding_) - pdist(X)).sum())
    assert ours.stress_ < theirs.stress_
    old = pfds.MDS(metric=False, dissimilarity="precomputed").fit(cdist(X, X))
    assert old.stress_ == pfds.solve(pdist(X), level="ordinal").stress_1


def test_it_takes_an_effort():
    quick, thorough = (pfds.MDS(effort=effort).fit(X).result_ for effort in ("quick", 10))
    assert quick.search == pfds.solve(pdist(X), effort="quick").search
    assert thorough.search.rounds > quick.search.rounds


def test_other_metrics_are_scikit_learns():
    model = pfds.MDS(metric="minkowski", metric_params={"p": 3}).fit(X[5:])
    same = pfds.MDS(metric="precomputed").fit(cdist(X[5:], X[5:], "minkowski", p=3))
    assert model.transform(X[:5]) == pytest.approx(
        same.transform(cdist(X[:5], X[5:], "minkowski", p=3)), abs=1e-6
    )


def test_no_column_is_guessed_away():
    table = pd.DataFrame(
        {"id": np.arange(1, 31), "a": X[:, 0], "b": X[:, 1], "total": X[:, :2].sum(axis=1)}
    )
    with pytest.warns(pfds.PfdsWarning, match="'id' swamps"):
        x = pfds.MDS().fit_transform(table)
    assert np.array_equal(x, pfds.solve(pdist(table)).configuration)


def test_scikit_learn_stays_optional():
    program = """
import sys, pfds
pfds.solve([3, 4, 5])
assert not {"sklearn", "pandas"} & set(sys.modules)
sys.modules["sklearn"] = None
from pfds import *
MDS()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "pfds.MDS needs scikit-learn" in done.stderr


def test_a_frame_keeps_its_names_and_no_option_is_ignored():
    frame = pd.DataFrame(np.random.default_rng(0).random((9, 4)), range(0, 72, 8), list("abcd"))
    for options in ({"columns": ["a", "c", "d"]}, {"exclude_columns": ["b"]}):
        fitted = pfds.MDS(options=options).fit(frame)
        assert fitted.result_.stress == pfds.solve(features=frame[["a", "c", "d"]]).stress
        assert fitted.transform(frame) == pytest.approx(fitted.embedding_, abs=1e-5)
        assert fitted.result_.to_frame().index.equals(frame.index)
    for arguments, message in [
        ({"options": {"dimensions": 3}}, "Pass it as n_components"),
        ({"metric_mds": "no"}, "True or False"),
        ({"metric": "minkowski", "metric_params": {"p": 3}, "standardize": "range"}, "Pipeline"),
    ]:
        with pytest.raises(pfds.InputError, match=message):
            pfds.MDS(**arguments).fit(frame)
    square = pd.DataFrame(cdist(frame, frame), frame.index, frame.index)
    with pytest.raises(pfds.InputError, match="same order"):
        pfds.MDS(metric="precomputed").fit(square).transform(square.iloc[:2, ::-1])


def test_labels_that_differ_from_the_default_index_by_one_are_pointed_out():
    frame = pd.DataFrame(np.random.default_rng(0).random((9, 2)), columns=["a", "b"])
    for fields in ({"exclude_objects": [3]}, {"fixed": {3: [0, 0], 4: [0, 1], 5: [1, 1]}}):
        assert "'3' is the row at index 2" in pfds.inspect(features=frame, **fields).warnings[0]
