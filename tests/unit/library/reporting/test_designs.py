"""Terms, strata, dispersion and pairwise tests, against sums written out plainly."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import f_oneway

import pfds
from pfds.inputs.rereading import applied
from pfds.reporting.testing import holm
from pfds_solver.analysis import permanova
from tests.support.figures import words

RANDOM = np.random.default_rng(1)
SUBJECT, VISIT = np.divmod(np.arange(36), 3)
SITES = pd.DataFrame(
    {
        "diet": np.array(["lean", "rich"])[SUBJECT % 2],
        "visit": [f"v{k}" for k in VISIT],
        "C:N": 1e9 + RANDOM.normal(size=36),
        "subject": [f"s{k}" for k in SUBJECT],
    }
)
TABLE = RANDOM.normal(size=(12, 4))[SUBJECT] + RANDOM.normal(0, 0.4, (36, 4)) + VISIT[:, None] / 2
STUDY = {"features": TABLE, "attributes": SITES, "search_rounds": 0, "permutations": 199}


def solve(**fields):
    return pfds.solve(**STUDY | fields)


def notices(result, code):
    return [notice for notice in result.notices if notice.code == code]


def unexplained(*columns, rows=slice(None)):
    x = np.column_stack([np.ones(36), *columns])[rows]
    return np.sum((TABLE[rows] - x @ np.linalg.lstsq(x, TABLE[rows])[0]) ** 2)


DIET, VISITS, RATIO = SUBJECT % 2, np.eye(3)[VISIT], SITES["C:N"].to_numpy() - 1e9


def test_sequential_sums_of_euclidean_data_are_those_of_least_squares():
    design = solve(terms=["diet*C:N", "visit"]).design
    models = [(), (DIET,), (DIET, RATIO), (DIET, RATIO, DIET * RATIO)]
    left = [unexplained(*model) for model in (*models, (*models[-1], VISITS))]
    assert [(row.term, row.df) for row in design.rows] == [
        *(("diet", 1), ("C:N", 1), ("diet:C:N", 1), ("visit", 2))
    ]
    assert [row.sum_of_squares for row in design.rows] == pytest.approx(-np.diff(left), rel=1e-5)
    assert (design.residual.df, design.residual.r_squared) == pytest.approx(
        (30, left[-1] / left[0])
    )
    assert design.rows[3].f == pytest.approx((left[3] - left[4]) / 2 / (left[4] / 30))


def test_a_marginal_test_drops_each_term_that_no_interaction_contains():
    result = solve(terms="diet*visit + C:N", term_tests="marginal")
    both = DIET[:, None] * VISITS
    full = unexplained(VISITS, both, RATIO)
    assert {row.term: row.sum_of_squares for row in result.design.rows} == pytest.approx(
        {
            "C:N": unexplained(VISITS, both) - full,
            "diet:visit": unexplained(DIET, VISITS, RATIO) - full,
        },
        rel=1e-5,
    )
    assert "'diet', 'visit'" in notices(result, "not_tested")[0].message


def test_objects_with_empty_cells_are_left_out_of_the_terms_and_counted():
    result = solve(attributes=SITES.assign(diet=SITES.diet.mask(SUBJECT == 0)), terms="visit,diet")
    assert (result.design.count, len(result.labels)) == (33, 36)
    left = unexplained(VISITS, DIET, rows=SUBJECT > 0)
    assert result.design.residual.sum_of_squares == pytest.approx(left)
    assert "3 objects have" in notices(result, "incomplete_cases")[0].message


def test_what_is_constant_within_strata_is_tested_on_their_centroids():
    result = solve(terms="diet*visit", strata="subject", permutations=9999)
    ways = ["whole_strata", "within_strata", "within_strata"]
    assert [row.shuffled for row in result.design.rows] == ways
    centroids = TABLE.reshape(12, 3, 4).mean(axis=1)
    alone = solve(features=centroids, attributes={"diet": [*SITES.diet[::3]]}, permutations=9999)
    wanted = pytest.approx(alone.attributes[0].permanova.p_value, abs=0.02)
    assert result.design.rows[0].p_value == wanted
    assert result.attributes[0].permanova.p_value == wanted
    assert result.design.rows[1].p_value == 1e-4
    assert result.attributes[3].p_value is None
    assert not notices(result, "not_tested")


def test_an_object_without_a_stratum_is_in_no_test():
    result = solve(
        attributes=SITES.assign(subject=np.where(SUBJECT, SUBJECT, np.nan)), strata="subject"
    )
    assert {attribute.count for attribute in result.attributes} == {33}
    assert result.attributes[3].kind == "categorical"
    assert "3 objects have no 'subject'" in notices(result, "incomplete_cases")[0].message


def test_there_may_be_more_strata_than_an_attribute_has_groups():
    pair, turn = np.divmod(np.arange(500), 2)
    table = np.random.default_rng(0).normal(size=(500, 3)) + turn[:, None]
    attributes = {"pair": [f"p{k}" for k in pair], "turn": ["before", "after"] * 250}
    result = solve(features=table, attributes=attributes, strata="pair")
    assert [(a.name, a.shuffled) for a in result.attributes] == [("turn", "within_strata")]
    assert not result.notices


def test_a_large_matrix_gives_the_same_tests_from_its_tiles(monkeypatch):
    fields = {"terms": "diet*visit", "strata": "subject"}
    whole = solve(**fields).tests()
    monkeypatch.setattr(permanova, "KEPT_AS_A_SQUARE", 5)
    pd.testing.assert_frame_equal(solve(**fields).tests(), whole)


def test_dispersion_is_the_analysis_of_variance_of_the_distances_to_the_centroids():
    table = TABLE * np.array([1, 1, 4])[VISIT, None]
    result = solve(features=table)
    lengths = [
        np.linalg.norm(g - g.mean(axis=0), axis=1) for g in (table[k == VISIT] for k in range(3))
    ]
    visit = result.attributes[1]
    assert visit.dispersion.f == pytest.approx(f_oneway(*lengths).statistic)
    assert [group.mean_distance for group in visit.groups] == pytest.approx(
        np.mean(lengths, axis=1)
    )
    assert any("'v2' is the widest" in n.message for n in notices(result, "unequal_dispersion"))


def test_a_pairwise_test_is_the_permanova_of_two_groups_alone():
    row = solve().attributes[1].pairwise[1]
    two = VISIT != 1
    alone = (
        solve(features=TABLE[two], attributes={"visit": [*SITES.visit[two]]})
        .attributes[0]
        .permanova
    )
    assert row.groups == ["v0", "v2"]
    assert (row.f, row.r_squared) == pytest.approx((alone.f, alone.r_squared))


def test_holms_correction_steps_down_and_never_falls():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    assert holm([0.01, None]) == [0.02, None]


@pytest.mark.parametrize(
    ("fields", "code", "said"),
    [
        ({"terms": "deit"}, "no_such_attribute", "Did you mean 'diet'"),
        ({"terms": "diet:"}, "no_such_attribute", "has ''"),
        ({"strata": "plot"}, "no_such_attribute", "Choose from"),
        ({"terms": "diet", "attributes": None}, "no_such_attribute", "has none"),
        ({"terms": "subject,diet"}, "invalid_design", "'diet' is aliased"),
        ({"terms": "subject*visit"}, "invalid_design", "no residual degrees of freedom"),
        ({"strata": "C:N"}, "invalid_design", "no two objects"),
        (
            {"strata": "b", "attributes": {"a": DIET, "b": 10**17 + SUBJECT}},
            "invalid_design",
            "as text",
        ),
        ({"terms": "diet/visit"}, "invalid_design", "nested in a"),
        ({"terms": "k", "attributes": {"k": [1] * 36}}, "invalid_design", "cannot be tested"),
        ({"terms": "diet", "weights": np.arange(630) > 0}, "invalid_design", "every pair"),
    ],
)
def test_a_design_that_cannot_be_tested_is_refused_with_its_cause(fields, code, said):
    with pytest.raises(pfds.InputError, match=said) as refused:
        solve(**fields)
    cause = refused.value.notices[0]
    assert (cause.code, cause.field) == (code, next(iter(fields)))
    for remedy in cause.remedies:
        assert pfds.solve(**applied(STUDY | fields, remedy)).labels


def test_a_feature_can_be_made_a_term_by_the_refusals_remedy():
    fields = {"features": pd.DataFrame(TABLE, columns=[*"abcd"]), "terms": "d"}
    with pytest.raises(pfds.InputError, match="one of the features") as refused:
        pfds.solve(**fields)
    result = pfds.solve(**applied(fields, refused.value.notices[0].remedies[0]))
    assert (result.input.columns, result.design.rows[0].term) == ([*"abc"], "d")


@pytest.mark.parametrize(
    ("name", "cells"), [("who", SITES.subject), ("Patient ID", 7 * SUBJECT), ("ditch", SUBJECT + 1)]
)
def test_a_column_like_a_subject_gets_strata_as_a_remedy(name, cells):
    fields = STUDY | {"attributes": {"diet": SITES.diet, name: cells}}
    (notice,) = notices(pfds.solve(**fields), "strata_not_set")
    result = pfds.solve(**applied(fields, notice.remedies[0]))
    assert result.attributes[0].shuffled == "whole_strata"
    assert not notices(result, "strata_not_set")


def test_a_treatment_that_is_aliased_with_its_subjects_gets_them_as_strata():
    with pytest.raises(pfds.InputError) as refused:
        solve(terms="subject,diet")
    assert refused.value.notices[0].remedies[0].set == {"strata": "subject", "terms": ["diet"]}


def test_dropping_out_of_one_group_is_named_and_a_term_for_the_visit_allows_for_it():
    stays = (DIET == 0) | (VISIT == 0) | (SUBJECT == 1)
    table = np.random.default_rng(0).normal(0, 0.3, (36, 4)) + VISIT[:, None]
    result = solve(
        features=table[stays],
        attributes=SITES[stays].reset_index(drop=True),
        strata="subject",
        terms="visit,diet",
    )
    assert result.attributes[0].permanova.p_value < 0.05 < result.design.rows[1].p_value
    assert "'diet'" in notices(result, "uneven_strata")[0].message
    assert not notices(solve(strata="subject"), "uneven_strata")


def test_where_nothing_varies_within_strata_rounding_is_no_effect():
    rows = solve(features=TABLE[3 * SUBJECT], terms="diet*visit", strata="subject").design.rows
    assert [row.p_value for row in rows[1:]] == [1, 1]


def test_an_interaction_with_a_variable_has_many_permutations():
    result = solve(attributes=SITES.drop(columns="subject"), terms="diet*C:N", strata="visit")
    assert not notices(result, "few_permutations")


def test_crossed_factors_are_not_taken_for_subjects():
    assert not notices(solve(attributes=SITES[["diet", "visit"]]), "strata_not_set")


def test_a_factor_that_only_stands_in_for_a_variable_is_named():
    x = np.linspace(0, 6, 36)
    fields = STUDY | {"features": TABLE / 3 + x[:, None]}
    fields["attributes"] = {"zone": np.where(x > 3, "wet", "dry").tolist(), "water": x}
    (notice,) = notices(pfds.solve(**fields), "shared_variation")
    after = pfds.solve(**applied(fields, notice.remedies[0])).design.rows[0]
    assert f"but {after.r_squared:.2f} after 'water'" in notice.message


def test_three_subjects_a_side_have_only_ten_permutations():
    some = SUBJECT < 6
    result = solve(features=TABLE[some], attributes=SITES[some], strata="subject")
    assert "'diet' has only 10 distinct" in notices(result, "few_permutations")[0].message


def test_what_made_the_map_gets_no_p_value():
    table = pd.DataFrame(TABLE, columns=[*"abcd"]).assign(kind=SITES.diet)
    result = solve(
        features=table,
        metric="gower",
        attributes={"copy": 2 * TABLE[:, 0], "visit": SITES.visit},
        terms="kind,visit",
    )
    copy, visit, kind = result.attributes
    untested = copy, kind, kind.permanova, kind.dispersion, *kind.pairwise, result.design.rows[0]
    assert [test.p_value for test in untested] == [None] * 6
    assert visit.p_value
    assert "'copy', 'kind' are among the features" in notices(result, "not_tested")[0].message


def test_the_time_limit_ends_the_shuffles_and_keeps_the_sums():
    delta = squareform(pdist(np.random.default_rng(0).normal(size=(720, 2))))
    attributes = {name: [*SITES[name]] * 20 for name in ("diet", "visit")}
    fields = {"attributes": attributes, "terms": "diet*visit", "permutations": 99_999}
    result = pfds.solve(delta, time_limit=0.5, **fields)
    assert result.stop_reason == "time_limit"
    assert all(row.f and row.permutations < 99_999 for row in result.design.rows)


def test_a_caption_says_what_was_tested_and_how_it_was_shuffled():
    result = solve(terms="diet*visit", strata="subject")
    said = words(result.plot(color="diet", shape="visit", ellipses="se", vectors=True, width=20))
    for part in (
        "PERMANOVA (sequential tests, 199 permutations): diet, F =",
        "shuffled as whole levels of subject",
        "diet:visit",
        "objects shuffled within each subject",
        "not confidence regions",
    ):
        assert part in said
    assert "objects shuffled freely" in words(solve().plot(color="diet", width=20))


def test_a_second_factor_takes_the_shapes():
    result = solve()
    figure = result.plot(color="diet", shape="visit")
    sets = figure.axes[0].collections
    assert len({len(each.get_paths()[0].vertices) for each in sets}) == 3
    assert [len(each.get_offsets()) for each in sets] == [6] * 6
    assert [legend.get_title().get_text() for legend in figure.legends] == ["diet", "visit"]
    with pytest.raises(pfds.InputError, match="not a categorical attribute"):
        result.plot(shape="C:N")
