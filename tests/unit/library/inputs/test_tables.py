"""Tables of samples and variables: what is chosen from them, and what is done to it."""

import io
import json

import numpy as np
import orjson
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist, pdist, squareform

import pfds
from pfds.client.request import form_of
from pfds.inputs import forms, json_text
from pfds.limits import Limits
from pfds.options import Metric
from pfds_solver.pairs.features import PRESENCE
from tests.support.data import cloud
from tests.support.plain import distances
from tests.support.tables import COUNTS, SITES, SPECIES, read, survey


def refusal(**fields):
    with pytest.raises(pfds.InputError) as caught:
        read(**fields)
    return str(caught.value)


def every_way(field, frame, **options):
    """A data frame as itself, a file, a workbook, JSON columns, and through the client."""
    frame.to_excel(book := io.BytesIO(), index=False)
    columns = frame.astype(object).where(frame.notna(), None).to_dict("list")
    texts = {k: (v if isinstance(v, str) else json.dumps(v)).encode() for k, v in options.items()}
    found = [
        read(**{field: frame}, **options),
        read(**{field: book.getvalue()}, **options),
        read(**forms.fields_of({field: frame.to_csv(index=False).encode(), **texts}, Limits())),
        read(**json_text.request(orjson.dumps({field: columns, **options}), Limits())),
        read(**forms.fields_of(form_of({field: frame, **options}), Limits())),
    ]
    for other in found[1:]:
        np.testing.assert_allclose(
            other.problem.pairs.delta, found[0].problem.pairs.delta, rtol=1e-14
        )
        assert (other.labels, other.notes) == (found[0].labels, found[0].notes)
        assert other.warnings == found[0].warnings
    return found[0]


EXTRAS = {
    "a group": {"soil": list("xxyyxyxzz")},
    "a date": {"when": [f"2024-05-0{k % 3 + 1}" for k in range(9)]},
    "a total": {"Total": COUNTS.sum(axis=1)},
    "a total by another name": {"abundance": COUNTS.sum(axis=1)},
    "a mean": {"Mean": COUNTS.mean(axis=1)},
    "a counter": {"visit": np.arange(1, 10)},
    "an id": {"plot_id": [7, 7, 9, 9, 30, 30, 2, 2, 4]},
    "an empty column": {"notes": np.nan},
}


@pytest.mark.parametrize("more", EXTRAS.values(), ids=EXTRAS)
def test_what_measures_nothing_is_left_out_and_named(more):
    found = every_way("features", survey(**more, site=SITES)[["site", *SPECIES, *more]])
    assert (found.problem.pairs.delta.tolist(), found.labels) == (pdist(COUNTS).tolist(), SITES)
    assert (found.notes.columns, found.notes.columns_left_out) == (SPECIES, [*more])
    assert any(repr(*more) in step for step in found.notes.steps)


@pytest.mark.parametrize(
    "numbers", [range(1, 10), [1, 2, 3, 5, 6, 7, 9, 10, 11], [4, 2, 9, 1, 3, 8, 5, 7, 6]], ids=str
)
def test_site_numbers_under_any_name_become_the_labels(numbers):
    found = every_way("features", survey(quadrat=list(numbers))[["quadrat", *SPECIES]])
    assert (found.problem.pairs.delta.tolist(), found.labels) == (
        pdist(COUNTS).tolist(),
        list(map(str, numbers)),
    )


@pytest.mark.parametrize("name", ["Total", "all plots"])
def test_a_row_of_totals_is_left_out(name):
    frame = pd.DataFrame([*COUNTS, COUNTS.sum(axis=0)], columns=SPECIES).assign(site=[*SITES, name])
    found = every_way("features", frame)
    assert (found.labels, found.notes.objects_left_out) == (SITES, [name])


def test_measurements_that_only_resemble_ids_or_totals_are_kept():
    ranks = np.random.default_rng(0).random((9, 4)).argsort(axis=0) + 1
    assert not every_way("features", pd.DataFrame(ranks, columns=SPECIES)).notes.columns_left_out
    chemicals = survey(
        LIPID=COUNTS[::-1, 0], NO=COUNTS[::-1, 1], copy=COUNTS[:, 0], site=[*SITES[:8], "Total"]
    )
    found = every_way("features", chemicals)
    assert (found.notes.columns_left_out, found.problem.n) == ([], 9)


def test_columns_overrides_every_guess_and_takes_names_or_numbers():
    frame = survey(Total=COUNTS.sum(axis=1), id=np.arange(9), site=SITES)
    found = every_way("features", frame, columns=["Total", 6, "1"], label_column=7)
    assert found.problem.pairs.delta.tolist() == pdist(frame[["Total", "id", "oak"]]).tolist()
    assert (found.labels, found.notes.columns) == (SITES, ["Total", "id", "oak"])
    assert "Did you mean 'oak'" in refusal(features=frame, exclude_columns="oaks")
    assert "gower" in refusal(features=frame, columns="oak,site")


def test_objects_are_left_out_of_any_table_and_of_its_weights_and_start():
    square, weights = squareform(cloud(9)), squareform(np.arange(1.0, 37))
    start, kept = COUNTS[:, :2], [0, 2, 3, 4, 6, 7, 8]
    options = {"labels": SITES, "exclude_objects": ["pb", "pf"]}
    for rows in (range(9), kept):
        others = {"weights": weights[np.ix_(rows, rows)], "initial": start[rows]}
        for main in (
            {"dissimilarities": square},
            {"dissimilarities": squareform(square)},
            {"features": COUNTS},
        ):
            found = read(**main, **others, **options)
            whole = squareform(pdist(COUNTS)) if "features" in main else square
            assert np.array_equal(squareform(found.problem.pairs.delta), whole[np.ix_(kept, kept)])
            assert np.array_equal(
                squareform(found.problem.pairs.weights), weights[np.ix_(kept, kept)]
            )
            assert np.array_equal(found.problem.earlier.places, start[kept])
    assert "no object has that label" in refusal(dissimilarities=square, exclude_objects="x")


def test_transposed_the_columns_are_the_objects():
    frame = pd.DataFrame(COUNTS.T, columns=SITES).assign(name=SPECIES, family=list("aabb"))
    found = every_way(
        "features", frame, transpose=True, exclude_columns=["yew"], exclude_objects=["pa"]
    )
    assert (found.problem.pairs.delta.tolist(), found.labels) == (
        pdist(COUNTS[1:, :3]).tolist(),
        SITES[1:],
    )
    assert (
        read(features=COUNTS.T, transpose=True).problem.pairs.delta.tolist()
        == pdist(COUNTS).tolist()
    )


def test_other_tools_bookkeeping_is_neither_a_sample_nor_a_feature():
    genes = pd.DataFrame(
        {
            "Geneid": SPECIES,
            "Chr": 1,
            "Start": [5, 90, 300, 800],
            "End": 999,
            "Strand": ".",
            "Length": 70,
        }
    )
    found = every_way("features", genes.join(pd.DataFrame(COUNTS.T, columns=SITES)), transpose=True)
    assert (found.labels, "'Start'" in found.warnings[0]) == (SITES, True)
    mothur = survey(label=0.03, Group=SITES, numOtus=4)[["label", "Group", "numOtus", *SPECIES]]
    assert read(features=mothur).problem.pairs.delta.tolist() == pdist(COUNTS).tolist()


def test_a_sorted_frame_keeps_its_labels_and_default_columns_go_by_pandas_names():
    assert read(features=survey(site=SITES)[::-1]).labels == SITES[::-1]
    assert read(features=survey()[::-1]).labels == list("876543210")
    assert (
        read(features=pd.DataFrame(COUNTS), columns=[0, 2]).problem.pairs.delta.tolist()
        == pdist(COUNTS[:, [0, 2]]).tolist()
    )


@pytest.mark.parametrize(
    "cells",
    [[f"{7 * k}%" for k in range(9)], ["<0.01"] * 6 + [1, 2, 3], [*"+r+r+r", 1, 2, 1]],
    ids=str,
)
def test_a_measurement_that_was_taken_for_text_is_pointed_out(cells):
    text = survey(site=SITES, cover=cells)[["site", "cover", *SPECIES]].to_csv(index=False)
    found = read(features=text.encode())
    assert (found.labels, "'cover' was taken for text" in found.warnings[0]) == (SITES, True)


def test_booleans_and_sparse_matrices_are_numbers():
    frame = survey(wet=COUNTS[:, 0] > 3)
    assert (
        every_way("features", frame).problem.pairs.delta.tolist()
        == pdist(frame.astype(float)).tolist()
    )
    assert (
        read(features=sparse.csr_array(COUNTS)).problem.pairs.delta.tolist()
        == pdist(COUNTS).tolist()
    )
    known = read(dissimilarities=sparse.coo_array(([3.0, 0, 4], ([0, 1, 2], [1, 2, 3])), (4, 4)))
    assert known.problem.pairs.weights.tolist() == [1, 0, 0, 1, 0, 1]


@pytest.mark.parametrize("labels", [SITES[:5], [10, 20, 30, 40, 50]], ids=str)
def test_pairs_in_a_series_or_a_data_frame_are_a_pair_list(labels):
    series = pd.DataFrame(squareform(delta := cloud(5)), labels, labels).stack()
    listed = series.rename_axis(["a", "b"]).rename("km").reset_index()
    for given in (
        series,
        series[series > 0],
        series.to_frame(),
        listed,
        listed.to_numpy().tolist(),
    ):
        fields = {"dissimilarities": given, "layout": "pairs" if isinstance(given, list) else None}
        for found in (read(**fields), read(**forms.fields_of(form_of(fields), Limits()))):
            assert (found.problem.pairs.delta.tolist(), found.labels) == (
                delta.tolist(),
                list(map(str, labels)),
            )
    assert (
        every_way("dissimilarities", listed[["km", "b", "a"]], columns=["a", "b", "km"]).problem.n
        == 5
    )


@pytest.mark.parametrize(
    "metric", sorted(set(Metric.__args__) - {"gower", "mahalanobis", "seuclidean"})
)
def test_pairwise_is_the_metric_on_what_both_have_scaled_up_to_all(metric):
    x = np.random.default_rng(1).poisson(1.5, (6, 14)).astype(float)
    x[[0, 0, 2, 5], [1, 2, 2, 7]] = np.nan
    expected = []
    for a, b in zip(*(x[k] for k in np.triu_indices(6, 1)), strict=True):
        both = ~np.isnan(a + b)
        power = {
            "euclidean": 0.5,
            "minkowski": 0.5,
            "sqeuclidean": 1,
            "cityblock": 1,
            "canberra": 1,
        }
        rows = np.array([a[both], b[both]])
        alone = distances(rows != 0 if metric in PRESENCE else rows, metric)[0]
        expected.append(alone * (14 / both.sum()) ** power.get(metric, 0))
    assert read(features=x, metric=metric, missing="pairwise").problem.pairs.delta == pytest.approx(
        expected
    )


def test_empty_cells_are_dropped_or_taken_as_zero():
    frame = survey(site=SITES)
    frame.loc[2, "elm"] = np.nan
    dropped, zeroed = (every_way("features", frame, missing=way) for way in ("drop", "zero"))
    assert dropped.problem.pairs.delta.tolist() == pdist(np.delete(COUNTS, 2, 0)).tolist()
    assert dropped.notes.objects_left_out == ["pc"]
    assert zeroed.problem.pairs.delta.tolist() == pdist(frame[SPECIES].fillna(0)).tolist()


TABLE = [[10, 5, 1], [80, 6, 2], [0, 1, 9], [1, 0, 7]]
VEGAN = {
    "zscore": [1.870867835, 2.490856332, 2.313626416, 3.240815287, 3.171043871, 0.61985331],
    "range": [0.899459714, 1.208333333, 1.12676559, 1.568460852, 1.538109635, 0.30072251],
    "sqrt": [5.800739542, 3.940541085, 3.519082559, 9.198681381, 8.404055057, 1.457906764],
    "log1p": [2.043132837, 3.089844833, 2.835203716, 4.7254787, 4.295140118, 1.005335303],
    "relative": [0.376803514, 1.066389938, 1.00389865, 1.263750812, 1.16009315, 0.162018517],
    "hellinger": [0.35373484, 1.082637964, 0.98654743, 1.244514628, 1.021646759, 0.474527202],
    "wisconsin": [0.46836776, 0.992975837, 1.179959306, 0.932792603, 1.082956078, 0.191826716],
    "clr": [1.412936893, 2.891389022, 2.560087276, 3.968545963, 3.345123656, 0.997046333],
    "presence": [0.0, 1.0, 1.0, 1.0, 1.0, 1.414213562],
    "community": [0.24816342, 0.61594968, 0.893645092, 0.668296535, 0.857037234, 0.358002538],
}
"""Euclidean distances after vegan 2.6-4's decostand, or metaMDS's rule; clr with pseudocount 1."""


@pytest.mark.parametrize("step", VEGAN)
def test_each_standardization_agrees_with_vegan(step):
    found = read(features=TABLE, standardize=step, pseudocount=1 if step == "clr" else None)
    assert found.problem.pairs.delta == pytest.approx(VEGAN[step], abs=1e-8)


def test_gowers_coefficient_agrees_with_vegan_and_with_daisy():
    assert read(features=TABLE, metric="gower").problem.pairs.delta == pytest.approx(
        [0.388888889, 0.597222222, 0.565277778, 0.902777778, 0.870833333, 0.143055556]
    )
    mixed = pd.DataFrame(TABLE, columns=SPECIES[:3]).assign(soil=["x", "y", "x", None])
    mixed["elm"] = [5, None, 1, 0]
    found = every_way("features", mixed, metric="gower", missing="pairwise")
    assert found.problem.pairs.delta == pytest.approx(
        [0.666666667, 0.48125, 0.620833333, 0.958333333, 0.80625, 0.154166667]
    )
    words = pd.DataFrame({"cap": list("aabbc"), "gill": list("xyxyy")})
    assert every_way("features", words, metric="gower").problem.pairs.delta[:4].tolist() == [
        0.5,
        0.5,
        1,
        1,
    ]


def test_negative_values_are_set_to_zero_or_shifted_and_new_objects_with_them():
    assert read(dissimilarities=[-1, 2, 3], negative="zero").problem.pairs.delta.tolist() == [
        0,
        2,
        3,
    ]
    assert read(dissimilarities=[-1e-7, 0.5, 0.6]).problem.pairs.delta.tolist() == [0, 0.5, 0.6]
    points = np.array([[0, 0], [0, 0], [3, 0], [0, 4], [2, 2.0]])
    result = pfds.solve(pdist(points) - 1, negative="shift")
    assert result.stress < 1e-12
    assert result.place(cdist([[1, 3]], points) - 1).stress[0] < 1e-12


EDGES = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("b", "e")]
ADJACENT = squareform([1, 0, 0, 0, 1, 0, 1, 1, 0, 1])
GRAPHS = {
    "words": "\n".join(map(" ".join, EDGES)).encode(),
    "a header": "\n".join(map(",".join, [("source", "target"), *EDGES])).encode(),
    "numbers": b"1 2\n2 3\n3 4\n4 5\n2 5",
    "some lengths": b"a b 1\nb c\nc d\nd e 1\nb e",
    "comments": b"% sym unweighted\n% 5 5\n1 2\n2 3\n3 4\n4 5\n2 5",
    "networkx": "\n".join(f"{a} {b} {{}}" for a, b in EDGES).encode(),
    "Gephi": "\n".join(["Source,Target,Type", *(f"{a},{b},Undirected" for a, b in EDGES)]).encode(),
    "tuples": EDGES,
    "a data frame": pd.DataFrame(EDGES, columns=["x", "y"]),
    "an adjacency matrix": ADJACENT,
    "a sparse one": sparse.csr_array(ADJACENT),
}


@pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)
def test_paths_make_a_graph_of_edges(graph):
    found = read(dissimilarities=graph, paths=True, weight_power=-2)
    assert np.array_equal(squareform(found.problem.pairs.delta), shortest_path(ADJACENT))
    assert (found.missing_pairs, found.problem.pairs.weights.tolist()) == (
        0,
        (found.problem.pairs.delta**-2).tolist(),
    )
