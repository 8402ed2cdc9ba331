"""`follow` and `initial`, with objects that have come and gone."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from tests.support.surveys import read

POOL = pd.DataFrame(
    np.random.default_rng(0).standard_normal((130, 6)),
    [f"o{k}" for k in range(130)],
    list("uvwxyz"),
)
TODAY = POOL[6:66]


@pytest.fixture(scope="module")
def yesterday():
    return pfds.solve(features=POOL[:60])


def codes(result):
    return {notice.code for notice in result.notices}


def test_every_form_of_a_map_gives_the_same_start(yesterday):
    frame = yesterday.to_frame()
    points = dict(zip(yesterday.labels, yesterday.configuration.tolist(), strict=True))
    for field in "follow", "initial":
        for form in yesterday, frame[::-1], frame.to_csv().encode(), points:
            found = read(features=TODAY, **{field: form})
            places = found.problem.earlier.places
            assert np.array_equal(places[:54], yesterday.configuration[6:])
            assert np.isnan(places[54:]).all()
            assert sorted(found.removed) == list(POOL.index[:6])


@pytest.mark.parametrize("level", ["ratio", "ordinal"])
def test_the_map_stays_in_the_old_frame_and_says_what_moved(yesterday, level):
    old = yesterday.to_frame() @ np.array([[0.6, 0.8], [0.8, -0.6]]) + [100, -50]
    result = pfds.solve(features=TODAY, follow=old, level=level)
    moves = result.configuration[:54] - old.to_numpy()[6:]
    shifts, radius = np.linalg.norm(moves, axis=1), np.sqrt(result.configuration.var(axis=0).sum())
    movement = result.movement
    assert (movement.added, movement.removed) == (list(POOL.index[60:66]), list(POOL.index[:6]))
    assert movement.moved == list(TODAY.index[:54][shifts > radius / 4])
    assert movement.rms_shift == pytest.approx(np.sqrt(np.mean(shifts**2)))
    assert moves.mean(axis=0) == pytest.approx(0, abs=1e-9)
    assert movement.rms_shift < radius / 4
    assert result.stationarity < 1e-6
    free = pfds.solve(features=TODAY, level=level).stress_1
    assert movement.best_stress_1 == pytest.approx(min(free, result.stress_1))
    assert result.configurations()[1][-1].mean(axis=0) == pytest.approx(result.to_frame().mean())


def test_the_result_is_where_plain_smacof_ends_though_a_better_map_exists(yesterday):
    x = read(features=TODAY, follow=yesterday).model().initial()[0].T
    delta = squareform(pdist(TODAY))
    for _ in range(3000):
        ratios = delta / (squareform(pdist(x)) + np.eye(len(x)))
        x = (ratios.sum(axis=1, keepdims=True) * x - ratios @ x) / len(x)
    result = pfds.solve(features=TODAY, follow=yesterday)
    assert pdist(result.configuration) == pytest.approx(pdist(x), abs=1e-4)
    started = pfds.solve(features=TODAY, initial=yesterday)
    assert started.stress < result.stress
    assert len(started.movement.moved) > len(result.movement.moved)


def test_the_same_data_give_the_same_map_and_a_poor_one_a_notice(yesterday):
    assert pfds.solve(features=POOL[:60], follow=yesterday).movement.rms_shift < 1e-6
    line = np.arange(12.0)
    shuffled = np.random.default_rng(0).permutation(line)
    result = pfds.solve(pdist(line[:, None]), dimensions=1, follow=shuffled)
    assert result.movement.best_stress_1 < 1e-6 < result.stress_1
    assert "better_map_exists" in codes(result)
    assert not result.optimality.proven
    assert result.rivals[0].stress < 1e-9


def test_when_time_is_up_the_map_still_follows(yesterday):
    result = pfds.solve(features=TODAY, follow=yesterday, time_limit=1e-6)
    assert (result.stop_reason, result.movement.moved) == ("time_limit", [])


def test_frames_are_matched_by_their_own_numbers():
    numbered = POOL.reset_index(drop=True)
    first = pfds.solve(features=numbered[:40])
    result = pfds.solve(features=numbered[4:44], follow=first)
    assert (result.movement.removed, len(result.movement.added)) == (list("0123"), 4)
    places = read(features=numbered[4:44], follow=first).problem.earlier.places
    assert np.array_equal(places[:36], first.configuration[4:])


def test_new_objects_whose_partners_are_all_new_are_placed_in_waves():
    x = np.column_stack([np.arange(450) // 3, np.arange(450) % 3]).astype(float)
    d, (i, j) = pdist(x), np.triu_indices(450, 1)
    rows = [[f"p{a}", f"p{b}", v] for a, b, v in zip(i, j, d, strict=True) if v < 2.3]
    old = {f"p{k}": x[k] for k in range(420)}
    result = pfds.solve(rows, follow=old, effort=0.01)
    assert result.to_frame().loc[[f"p{k}" for k in range(450)]].to_numpy() == pytest.approx(
        x, abs=1e-4
    )


def test_sources_keep_their_axes_and_fixed_points_their_places():
    x = POOL.to_numpy()[:12, :2]
    sources = [pdist(x * stretch) for stretch in ([1, 2], [2, 1], [1, 1])]
    old = pfds.solve(sources=sources)
    swapped = old.configuration[:, ::-1] * [1, -1] + 5
    result = pfds.solve(sources=sources, follow=swapped)
    assert result.configuration == pytest.approx(swapped, abs=1e-5)
    assert result.sources[0].weights == pytest.approx(old.sources[0].weights[::-1], abs=1e-5)
    held = pfds.solve(pdist(x), follow=x + 0.01, fixed={str(k + 1): x[k] for k in range(3)})
    assert held.configuration == pytest.approx(x, abs=1e-6)


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        (
            {"follow": {"o7": [0, 0], "o8": [1, 0], "x": [0, 1]}},
            "cannot_follow",
            "shares 2 objects",
        ),
        ({"initial": POOL[70:][["u", "v"]]}, "cannot_follow", "shares 0 objects"),
        ({"follow": POOL[["u", "v", "w"]]}, "size_mismatch", "3 coordinates, not 2"),
        ({"follow": np.eye(59, 2)}, "size_mismatch", "59 × 2"),
        ({"follow": "0123456789abcdef01234567"}, "cannot_follow", "only a service"),
        ({"follow": POOL[["u", "v"]], "initial": POOL[["u", "v"]]}, "no_data", "not both"),
    ],
)
def test_a_map_that_cannot_be_followed_is_refused(fields, code, words):
    with pytest.raises(pfds.InputError, match=words) as caught:
        pfds.solve(features=TODAY, **fields)
    assert caught.value.code == code


def test_the_plot_shows_who_moved_and_survives_saving(yesterday, tmp_path):
    pfds.solve(features=TODAY, follow=yesterday).save(tmp_path / "a.npz")
    result = pfds.load(tmp_path / "a.npz")
    names = [text.get_text() for text in result.plot(kind="movement").legends[0].texts]
    assert "New (6)" in names
    assert f"Stayed ({54 - len(result.movement.moved)})" in names
    with pytest.raises(pfds.InputError, match="no earlier one"):
        yesterday.plot(kind="movement")


def test_a_filtered_frame_and_a_whole_one_are_matched_by_their_index(tmp_path):
    whole = POOL[:40].reset_index(drop=True) * [3, 2, 0.2, 0.2, 0.2, 0.2]
    grown = pfds.solve(features=whole, follow=pfds.solve(features=whole[3:]))
    assert (grown.movement.added, grown.movement.moved) == (["1", "2", "3"], [])
    assert "unlike_earlier_map" not in codes(grown)
    # A file has lost the index, so each object meets its neighbour's place.
    grown.to_csv(file := tmp_path / "map.csv")
    misled = pfds.solve(features=whole.drop(7), follow=file)
    assert (
        "count from 1" in next(n for n in misled.notices if n.code == "unlike_earlier_map").message
    )


def test_only_the_axes_of_our_own_table_are_followed(yesterday, tmp_path):
    yesterday.to_csv(file := tmp_path / "map.csv")
    places = read(features=TODAY, follow=file.read_bytes()).problem.earlier.places
    assert np.allclose(places[:54], yesterday.configuration[6:])


@pytest.mark.parametrize("days", [(4, 5), (5, 4)])
def test_rows_are_followed_when_they_begin_or_cease_to_share_a_name_with_a_column(days):
    table = POOL[:20].abs().iloc[:, :5].set_axis(POOL.index[:5], axis=1)
    first = pfds.solve(preferences=table[days[0] :], level="ratio")
    moves = pfds.solve(preferences=table[days[1] :], level="ratio", follow=first).movement
    assert moves.added + moves.removed == ["row o4"]
