"""Sources, preferences and fixed points give one answer by every way in."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import pfds
from pfds.plots import Kind
from pfds_cli import app
from tests.support.examples import RANGES, RANKINGS, SURVEYED, TASTERS
from tests.support.figures import words

FRAMES = {path.stem: pd.read_csv(path, index_col=0) for path in TASTERS}
DRINKS = list(FRAMES["even"])


def command(*words):
    done = CliRunner().invoke(app, ["solve", *map(str, words), "--json"])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def posted(service, files, **data):
    response = service.http.post("/v1/jobs", files=[(name, (path.name, path.read_bytes())) for name, path in files], data=data)  # fmt: skip
    assert response.status_code == 202, response.text
    return service.finished(response.json()["id"])["result"]


def test_sources_by_every_way(service, tmp_path):
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        pd.DataFrame({"About": ["Tasted in May"]}).to_excel(writer, sheet_name="Notes", index=False)
        for name, frame in FRAMES.items():
            frame.to_excel(writer, sheet_name=name)
    here = pfds.solve(sources=FRAMES)
    as_lists = {name: frame.to_numpy().tolist() for name, frame in FRAMES.items()}
    with pfds.Client(service.url) as client:
        others = [pfds.solve(sources=TASTERS), pfds.solve(sources=book), client.solve(sources=FRAMES), client.solve(sources=book)]  # fmt: skip
        odd = client.solve(sources={'a "b".c/%41': as_lists["even"], "é": as_lists["sour"]})
    documents = [result.model_dump(mode="json") for result in others]
    documents += [
        service.solve({"sources": as_lists, "labels": DRINKS})["result"],
        command("--sources", *TASTERS),
    ]
    documents += [
        posted(service, [("sources", path) for path in TASTERS]),
        posted(service, [("sources", book)]),
    ]
    for document in documents:
        assert (document["labels"], document["configuration"]) == (
            DRINKS,
            here.configuration.tolist(),
        )
        assert document["sources"] == [source.model_dump() for source in here.sources]
    assert [source.name for source in odd.sources] == ['a "b".c/%41', "é"]
    assert pfds.solve(sources=np.array(list(as_lists.values()))).stress == here.stress
    assert "sweet" in words(here.plot(kind="sources")) and "sweet" in words(pfds.solve(sources=FRAMES, model="identity").plot(kind="sources"))  # fmt: skip


def test_preferences_by_every_way(service):
    frame, options = (
        pd.read_csv(RANKINGS, index_col=0),
        {"conditionality": "row", "search_rounds": 4},
    )
    here = pfds.solve(preferences=RANKINGS, **options)
    with pfds.Client(service.url) as client:
        others = [
            client.solve(preferences=frame, **options),
            pfds.solve(preferences=frame.T, transpose=True, **options),
        ]
        others.append(client.solve(preferences=9 - frame, conversion="subtract", ceiling=9, weights=np.ones(frame.shape), **options))  # fmt: skip
    documents = [result.model_dump(mode="json") for result in others]
    documents += [
        service.solve({"preferences": frame.reset_index().to_dict("list"), **options})["result"]
    ]
    documents += [posted(service, [("preferences", RANKINGS)], **options)]
    documents += [
        command(RANKINGS, "--preferences", "--conditionality", "row", "--search-rounds", 4)
    ]
    for document in documents:
        assert (document["labels"], document["row_count"]) == ([*frame.index, *DRINKS], 24)
        assert document["configuration"] == here.configuration.tolist()
    assert {"Rows", "Columns", "cola"} <= set(words(here.plot()).split())
    grouped = pfds.solve(preferences=frame, attributes={"age": list("ab" * 12)}, exclude_objects=["tea", "J01"], search_rounds=0)  # fmt: skip
    assert (grouped.row_count, grouped.attributes[0].count) == (23, 23)
    assert "Diamonds mark the columns" in words(grouped.plot(color="age"))
    assert pfds.inspect(preferences=frame).preview.values[0] == frame.iloc[0, :6].tolist()
    for kind in [*Kind][:5]:
        here.plot(kind=kind)


@pytest.mark.parametrize(
    ("options", "name"),
    [({}, "normalized stress"), ({"normalize": False}, "raw stress"), ({"level": "ordinal"}, "guarded loss")],
)  # fmt: skip
def test_the_progress_says_what_its_stress_is(service, options, name):
    with pfds.Client(service.url) as client:
        job = client.wait(client.submit(preferences=RANKINGS, search_rounds=0, **options))
    assert job.progress.stress_name == name


def test_fixed_points_by_every_way(service, tmp_path):
    places = pd.read_csv(SURVEYED, index_col=0)
    here, by_name = pfds.solve(RANGES, fixed=SURVEYED, search_rounds=8), places.T.to_dict("list")
    pairs = pd.read_csv(RANGES).to_numpy().tolist()
    with pfds.Client(service.url) as client:
        others = [client.solve(RANGES, fixed=given, search_rounds=8) for given in (places, by_name)]
    documents = [result.model_dump(mode="json") for result in others]
    documents += [
        service.solve({"dissimilarities": pairs, "fixed": by_name, "search_rounds": 8})["result"]
    ]
    documents += [
        command(RANGES, "--fixed", SURVEYED, "--search-rounds", 8, "-o", tmp_path / "map.csv")
    ]
    assert all(document["configuration"] == here.configuration.tolist() for document in documents)
    assert here.to_frame().loc["S03"].tolist() == [100, 60] and "Fixed" in words(here.plot())
    (tmp_path / "most.csv").write_text(
        "\n".join((tmp_path / "map.csv").read_text().splitlines()[:-1])
    )
    assert pfds.solve(RANGES, fixed=tmp_path / "most.csv").configuration == pytest.approx(
        here.configuration
    )


def test_rows_of_one_frame_fix_the_same_rows_of_another():
    frame = pd.DataFrame(np.random.default_rng(0).random((9, 2)), columns=["x", "y"])
    assert pfds.solve(
        features=frame, fixed=frame.iloc[[2, 4, 7]]
    ).to_frame().to_numpy() == pytest.approx(frame.to_numpy())


SQUARE = FRAMES["even"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"sources": [SQUARE]}, "To map it as one matrix, send it as dissimilarities"),
        ({"sources": SQUARE.to_numpy()[:6, :6]}, "This is one matrix.* send it as dissimilarities"),
        ({"sources": SQUARE}, "at least 2 sources.* send it as dissimilarities"),
        ({"sources": {"a": SQUARE, "b": -SQUARE}}, "In 'b': The value for 'water' and 'tea' is"),
        ({"sources": [SQUARE, [1, 2, 3]]}, "'2' has 3 objects of 8, and no labels"),
        ({"sources": [SQUARE.iloc[:4, :4], SQUARE.iloc[4:, 4:]]}, "2 groups"),
        ({"sources": FRAMES, "lambdas": [1]}, "lambdas cannot be used with several sources"),
        ({"sources": FRAMES, "stability": "jackknife"}, "stability cannot"),
        ({"sources": FRAMES, "dissimilarities": SQUARE}, "not both"),
        ({"dissimilarities": SQUARE, "model": "identity"}, "only to sources"),
        ({"dissimilarities": SQUARE, "knots": 3}, "only applies to a spline"),
        ({"preferences": [[1, 2], [None, None], [2, 1]]}, "no value for 'row 2'"),
        ({"preferences": RANKINGS, "certify": True}, "proofs hold for one free map"),
        ({"dissimilarities": SQUARE, "fixed": {"Tea": [0, 0]}}, "No object is called 'Tea'"),
        ({"dissimilarities": SQUARE, "fixed": {"tea": [0, 0, 0]}}, "set dimensions to 3"),
        (
            {"dissimilarities": SQUARE, "fixed": {"tea": [0, None]}},
            "coordinate of 'tea' is missing",
        ),
        ({"dissimilarities": SQUARE, "fixed": np.zeros((8, 2))}, "no object to place"),
    ],
)
def test_what_cannot_be_is_refused_alike_here_and_there(service, fields, message):
    with pfds.Client(service.url) as client:
        for inspect in (pfds.inspect, client.inspect):
            with pytest.raises(pfds.InputError, match=message):
                inspect(**fields)


def test_json_may_not_name_files_as_sources(service):
    refused = service.http.post("/v1/jobs", json={"sources": list(map(str, TASTERS))})
    assert (refused.status_code, "Expected a list of matrices" in refused.text) == (422, True)


def test_records_as_r_writes_them_are_a_table(service):
    frame = pd.read_csv(RANKINGS)
    result = service.solve({"features": frame.to_dict("records"), "search_rounds": 0})["result"]
    assert result["labels"] == frame["judge"].tolist()
    assert result["stress"] == pfds.solve(features=frame, search_rounds=0).stress
