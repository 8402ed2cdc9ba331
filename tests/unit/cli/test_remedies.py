"""Every remedy that a message gives works when it is followed, as a field and as a flag."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from typer.testing import CliRunner

import pfds
from pfds_cli import app
from tests.support.data import cloud

SET = re.compile(r'[Ss]et (\w+) to (\[.*?\]|"[^"]*"|[\w.]*\w)')
PASS = re.compile(r"[Pp]ass (--[\w-]+(?: (?!(?:to|if|or|for)\b)(?:'[^']*'|[\w,.]*\w))?)")
RANDOM = np.random.default_rng(0)
COUNTS = pd.DataFrame(RANDOM.poisson(5, (12, 4)), [f"p{k}" for k in range(12)], list("wxyz"))
POINTS = np.vstack([RANDOM.standard_normal((19, 4)), [[60, 0, 0, 0]]])


def triangle(values):
    rows = squareform(values)
    return f"{len(rows)}\n" + "\n".join(
        f"g{k} {' '.join(map(str, row[:k]))}" for k, row in enumerate(rows)
    )


def features(frame, **options):
    return frame.to_csv(), {"features": True, **options}


CASES = {
    "may be similarities": (triangle(100 - cloud(9, 2)), {}),
    "seems to hold similarities": ("x,y,identity\na,b,9\na,c,2\nb,c,3", {}),
    "look like similarities": ("1,.5,.2\n.5,1,.3\n.2,.3,1", {}),
    "not symmetric": ("0,1,2\n3,0,2\n2,2,0", {}),
    "which is negative": ("-0.1 2 3", {}),
    "makes that pair identical": (triangle(99 - cloud(9, 2)), {"conversion": "subtract"}),
    "taken for the edges' lengths": (
        "Source,Target,Type,Weight\na,b,Undirected,2\nb,c,Undirected,9\nc,d,Undirected,1",
        {"paths": True},
    ),
    "These pairs have no": ("from,to\n1,2\n2,3\n3,4\n4,1", {}),
    "a pair of objects": ("1 2\n2 3\n3 4\n4 5\n5 1\n1 3", {}),
    "have no values": ("a b\nb c\nc d\nd a", {}),
    "taken from column 3": ("#x\ty\tsites\tkm\na\tb\t9\t3\na\tc\t9\t4\nb\tc\t9\t5", {}),
    "could be the pairs' value": (
        "FID1 IID1 FID2 IID2 N D\n0 a 0 b 9 3\n0 a 0 c 9 4\n0 b 0 c 9 5",
        {},
    ),
    "seem to be in the columns": features(COUNTS.rename(lambda name: f"OTU_{name[1:]}")),
    "swamps the rest": features(COUNTS.assign(depth=RANDOM.uniform(0, 900, 12))),
    "% of the amounts": features(COUNTS.assign(year=2020), metric="bray", exclude_columns="w"),
    "means nothing with negative": features(COUNTS - 4, metric="bray"),
    "says nothing of its place": features(COUNTS.mul(np.arange(12) > 0, axis=0), metric="bray"),
    "metric is undefined": features(COUNTS.mul(np.arange(12) > 1, axis=0), metric="bray"),
    "is missing": features(COUNTS.mask(np.eye(12, 4) > 0)),
    "is not a number": features(COUNTS.assign(v=[*range(11, 0, -1), "n.d."])),
    "takes logarithms": features(COUNTS.clip(4) - 4, standardize="clr"),
    "holds numbers": ("cap,gill\na,x\na,y\nb,x\nc,y", {"features": True}),
    "looks like row numbers": ("k,a,b\n901,1,2\n17,3,1\n455,2,5\n2,4,4", {"features": True}),
    "like a matrix": features(pd.DataFrame(squareform(cloud(5)))),
    "send it as features": (COUNTS.to_csv(), {}),
    "far from its usual values": features(
        COUNTS.assign(v=[*range(11, 0, -1), 9999]), standardize="zscore"
    ),
    "very far out": (triangle(pdist(POINTS * np.where(np.arange(20) == 19, 50, 1)[:, None])), {}),
    "so far from the other": (triangle(pdist(POINTS)), {"level": "ordinal"}),
}


def said(path, options):
    """All the warnings or the refusal, and whether there is a map."""
    options = {"search_rounds": 0, **options}
    field = "features" if options.pop("features", False) else "dissimilarities"
    try:
        return " ".join(pfds.solve(**{field: path}, **options).warnings), True
    except pfds.InputError as error:
        return str(error), False


def sentences_about(cause, message):
    """From the cause to the end of its remedies."""
    return re.split(r"\n|\. (?=Column|The first)", message[message.index(cause) :])[0]


@pytest.mark.parametrize("cause", CASES)
def test_a_remedy_works_as_a_field(cause, tmp_path):
    text, options = CASES[cause]
    (path := tmp_path / "table").write_text(text)
    message = sentences_about(cause, said(path, options)[0])
    ways = [{k: json.loads(v) if v[0] in '["' else v} for k, v in SET.findall(message)]
    ways += [{"features": kind == "features"} for kind in re.findall(r"end it as (\w+)", message)]
    assert ways
    for way in ways[-1:] if cause == "send it as features" else ways:
        after, solved = said(path, options | way)
        assert solved and cause not in after, (way, after)


@pytest.mark.parametrize("cause", CASES)
def test_a_remedy_works_as_a_flag(cause, tmp_path):
    text, options = CASES[cause]
    (path := tmp_path / "table").write_text(text)
    flags = [
        w for k, v in options.items() for w in (f"--{k.replace('_', '-')}", v) if w is not True
    ]

    def run(words):
        done = CliRunner().invoke(app, ["solve", str(path), "--search-rounds", "0", *words])
        return done.output, done.exit_code

    cause = cause.replace("send it as features", "pass --features")
    message = sentences_about(cause, run(flags)[0])
    assert not SET.search(message)
    ways = [[*flags, *shlex.split(way)] for way in PASS.findall(message) if "pairs" not in way]
    ways += [flags[1:]] * ("eave out --features" in message)
    assert ways
    for way in ways:
        after, code = run(way)
        assert code == 0 and cause not in after, (way, after)


def test_a_header_that_begins_with_a_hash_can_name_the_distance():
    for between in "\t, ":
        text = "#x y sites distance\na b 9 3\na c 9 4\nb c 9 5".replace(" ", between).encode()
        assert pfds.inspect(text).preview.values[0] == [0, 3, 4]


def test_inspect_prints_what_was_read_and_leaves_users_text_alone(tmp_path):
    (path := tmp_path / "table").write_text(COUNTS.assign(**{"set seed to 1": "a"}).to_csv())
    printed = CliRunner().invoke(app, ["inspect", str(path), "--features"]).output
    assert "12 objects" in printed and "Set aside, as text: 'set seed to 1'." in printed
    as_json = CliRunner().invoke(app, ["inspect", str(path), "--features", "--json"]).output
    assert json.loads(as_json) == pfds.inspect(features=path).model_dump(mode="json")
