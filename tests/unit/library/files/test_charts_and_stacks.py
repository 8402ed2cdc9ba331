"""Matrices as they are typed for people, several in one table, and files that hold none."""

import io

import numpy as np
import orjson
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import pfds
from pfds.inputs import json_text
from pfds.limits import Limits
from tests.support.reading import ABCD, CSV, DELTA, refusal
from tests.support.surveys import read

SQUARE = pd.DataFrame(squareform(DELTA), ABCD, ABCD)
KM = SQUARE.map("{:g} km".format)
CHARTS = {
    "x": CSV.replace(",0", ",x"),
    "dash": CSV.replace(",0", ",–").replace(",", "\t"),
    "star between spaces": CSV.replace(",0", ",*").replace(",", " "),
    "x on a triangle": "a,X\nb,3,X\nc,4.5,6,X\nd,5,7.25,8,X",
    "x above the diagonal too": ",a,b,c,d\na,x,x,x,x\nb,3,x,x,x\nc,4.5,6,x,x\nd,5,7.25,8,x",
    "names": "a\n3,b\n4.5,6,c\n5,7.25,8,d",
    "names under a title": "Miles between towns\n\na\t\t\t\n3\tb\t\t\n4.5\t6\tc\t\n5\t7.25\t8\td",
    "names on an upper triangle": "a,3,4.5,5\n,b,6,7.25\n,,c,8\n,,,d",
    "names between spaces": "a\n3 b\n4.5 6 c\n5 7.25 8 d",
    "names twice": ",a,b,c,d\na,a,3,4.5,5\nb,3,b,6,7.25\nc,4.5,6,c,8\nd,5,7.25,8,d",
    "km": KM.to_csv(sep="\t"),
    "km with decimal commas": KM.to_csv(sep=";").replace(".", ","),
    "km between spaces": KM.to_csv(sep=" ", quotechar="'").replace("'", ""),
    "km and a dash": KM.to_csv().replace("0 km", "-"),
    "dollars": SQUARE.map("${:.2f}".format).to_csv(),
    "pairs in km": "from,to,length\n" + KM.stack().to_csv(header=False),
}


@pytest.mark.parametrize("text", CHARTS.values(), ids=CHARTS)
def test_a_chart_is_read(text):
    found = read(dissimilarities=text.encode())
    assert (found.labels, found.problem.pairs.delta.tolist()) == (ABCD, DELTA)


def test_a_chart_is_read_from_a_data_frame_too():
    for frame in (KM, pd.read_csv(io.StringIO(CHARTS["x"]), index_col=0)):
        assert read(dissimilarities=frame).problem.pairs.delta.tolist() == DELTA


def test_per_cents_under_a_diagonal_of_100_are_similarities():
    text = (100 - SQUARE).map("{:g}%".format).to_csv()
    assert "similarities" in refusal(text)
    assert (
        read(dissimilarities=text.encode(), conversion="subtract").problem.pairs.delta.tolist()
        == DELTA
    )


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        (KM.to_csv().replace("4.5 km", "4500 m"), "4500 m"),
        (KM.to_csv().replace(" km", "k").replace("3k", "800"), "not a number"),
        (CHARTS["x"].replace("7.25,8,x", "7.2S,8,x"), "7.2S"),
    ],
)
def test_mixed_units_and_slips_are_still_refused(text, cell):
    assert cell in refusal(text)


JUDGES = {
    "Ann": SQUARE,
    "Bo": SQUARE.map(np.sqrt).round(2),
    "Cy": SQUARE.map(lambda v: v and 10 - v),
}
LONG = pd.concat({name: m.stack() for name, m in JUDGES.items()}, names=["judge", "x", "y"])
LONG = LONG.rename("distance").reset_index().query("x < y")


def lower(frame, labels=False):
    return "".join(
        f"{name} " * labels + " ".join(map(str, row[: k + 1])) + "\n"
        for k, (name, row) in enumerate(zip(ABCD, frame.to_numpy(), strict=True))
    )


NUMBERS = list("123")
STACKS = {
    "long": (LONG.to_csv(index=False), [*JUDGES]),
    "long and numbered": (LONG.to_csv(), [*JUDGES]),
    "long with the judge last": (LONG.iloc[:, [1, 2, 3, 0]].to_csv(index=False), [*JUDGES]),
    "long without a header": (LONG.to_csv(index=False, header=False), [*JUDGES]),
    "triangles": ("".join(map(lower, JUDGES.values())), NUMBERS),
    "triangles with titles": (
        "".join(f"{k}\n{lower(m, True)}" for k, m in JUDGES.items()),
        [*JUDGES],
    ),
    "squares": ("".join(m.to_csv(header=False, index=False) for m in JUDGES.values()), NUMBERS),
    "squares apart": ("\n".join(m.to_csv() for m in JUDGES.values()), NUMBERS),
    "squares with titles": ("\n".join(f"{k}\n{m.to_csv()}" for k, m in JUDGES.items()), [*JUDGES]),
    "squares under one header": (pd.concat(JUDGES, names=["judge", "item"]).to_csv(), [*JUDGES]),
}


@pytest.mark.parametrize(("text", "names"), STACKS.values(), ids=STACKS)
def test_one_file_may_hold_all_the_sources(text, names):
    found = read(sources=[text.encode()])
    assert found.source_names == names
    assert found.problem.pairs.sources.delta == pytest.approx(
        read(sources=JUDGES).problem.pairs.sources.delta
    )


def test_a_long_list_of_sources_may_be_a_frame_or_json():
    forms = LONG.to_numpy().tolist(), LONG.to_dict("list"), LONG.to_dict("records")
    bodies = [json_text.request(orjson.dumps({"sources": form}), Limits()) for form in forms]
    for fields in ({"sources": LONG}, {"sources": LONG, "layout": "long"}, *bodies):
        assert read(**fields).problem.pairs.delta == pytest.approx(
            read(sources=JUDGES).problem.pairs.delta
        )


def test_one_matrix_is_never_cut_into_sources_and_a_slip_in_a_stack_is_named():
    square = pd.DataFrame(squareform(np.arange(1.0, 67)))
    pairs = square.stack().to_csv(header=False)
    for text in (square.to_csv(), square.to_csv(header=False, index=False), pairs):
        assert "at least 2 sources" in refusal(text, field="sources")
    slip = STACKS["triangles with titles"][0].replace("2.12", "2.I2")
    assert "line 9 ('c'), cell 2 is '2.I2'" in refusal(slip, field="sources")


FOREIGN = {
    "ordination": "Eigvals\t2\n0.8\t0.2\n\nSite\t3\t2\na\t1\t2\nb\t3\t1\nc\t0\t0\n",
    "GraphML": '<?xml version="1.0"?>\n<graphml>\n<graph><node id="a"/></graph>\n</graphml>',
    "Pajek": '*Vertices 3\n1 "a" 0.1 0.2\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3\n',
    "GML": "graph [\n  node [\n    id 0\n  ]\n  node [\n    id 1\n  ]\n]\n",
    "DOT": "graph G {\n a -- b;\n b -- c;\n}\n",
    "Newick": "((a:0.1,b:0.2):0.3,c:0.4);\n",
    "FASTA": ">a\nACGTACGTAC\n>b\nACGTACGTTC\n",
    "web page": "<!DOCTYPE html>\n<html><body>Not found</body></html>",
}


@pytest.mark.parametrize("field", ["dissimilarities", "features"])
@pytest.mark.parametrize("name", FOREIGN)
def test_a_file_that_cannot_be_used_is_called_by_its_name(name, field):
    with pytest.raises(pfds.InputError, match=name) as caught:
        read(**{field: FOREIGN[name].encode()})
    assert caught.value.code == "unsupported_format"
