import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import load_wine
from sklearn.manifold import MDS as Theirs
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import pfds

X = np.random.default_rng(0).standard_normal((30, 4))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "given", [{"search_rounds": 2}, {"metric": "precomputed", "search_rounds": 0}]
)
def test_it_passes_scikit_learns_checks(given):
    assert len(check_estimator(pfds.MDS(**given))) > 35


def test_in_a_pipeline_it_keeps_the_index_and_places_held_out_rows():
    x, y = load_wine(return_X_y=True, as_frame=True)
    pipeline = make_pipeline(StandardScaler(), pfds.MDS(search_rounds=0)).set_output(
        transform="pandas"
    )
    mapped = pipeline.fit_transform(x[::-2])
    assert (list(mapped.columns), mapped.index.equals(x.index[::-2])) == (["mds0", "mds1"], True)
    assert cross_val_score(make_pipeline(pipeline, KNeighborsClassifier()), x, y, cv=3).min() > 0.85


def test_it_takes_scikit_learns_arguments_and_reports_its_stress():
    given = Theirs(init="classical_mds", n_init=1, n_jobs=1, random_state=1)
    theirs = given.fit(X)
    ours = pfds.MDS(**given.get_params()).fit(X)
    assert ours.stress_ == pytest.approx(np.square(pdist(ours.embedding_) - pdist(X)).sum())
    assert ours.stress_ < theirs.stress_
    old = pfds.MDS(metric=False, dissimilarity="precomputed").fit(cdist(X, X))
    assert old.stress_ == pfds.solve(pdist(X), level="ordinal").stress_1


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
    assert np.array_equal(pfds.MDS().fit_transform(table), pfds.solve(pdist(table)).configuration)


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
