"""Every notice comes from the catalogue, with the values that its sentence needs."""

import ast
import re
from string import Formatter

import pytest

import pfds
from pfds.notices import notice, remedies
from pfds.notices.sentences import chapters, clauses
from pfds.options import DATA, ENVELOPE, Options
from pfds.options.data import Reference
from pfds.plots.parameters import Parameters
from tests.support.processes import ROOT

PACKAGES = ["library", "jobs", "worker", "service", "cli"]
NODES = [
    n
    for p in PACKAGES
    for f in (ROOT / p).rglob("*.py")
    for n in ast.walk(ast.parse(f.read_text()))
]
CALLS = [node for node in NODES if isinstance(node, ast.Call)]
CODES = {code: entry for chapter in chapters().values() for code, entry in chapter.items()}
KEYS = {
    code if name == "says" else f"{code}.{name}"
    for code in CODES
    for name in CODES[code]
    if name != "means"
}


def called(call):
    return ast.unparse(call.func).rpartition(".")[2]


def texts(node):
    return {
        n.value for n in ast.walk(node) if isinstance(n, ast.Constant) and isinstance(n.value, str)
    }


def test_each_code_is_in_one_file_and_says_what_it_means():
    assert len(CODES) == sum(map(len, chapters().values())) > 100
    assert all(
        re.fullmatch("[a-z][a-z_]*", code) and CODES[code]["means"].endswith(".") for code in CODES
    )


def test_each_call_gives_the_values_that_its_sentence_needs():
    checked = 0
    for call in CALLS:
        if called(call) in ("notice", "refusal", "warn", "mismatch") and call.args:
            first, given = call.args[0], {keyword.arg for keyword in call.keywords}
            choices = [first.body, first.orelse] if isinstance(first, ast.IfExp) else [first]
            for key in (choice.value for choice in choices if isinstance(choice, ast.Constant)):
                needed = {
                    name for c in clauses(key) for _, name, *_ in Formatter().parse(c) if name
                }
                assert None in given or needed <= given, key
                checked += 1
    assert checked > 300


def test_each_sentence_is_used_and_names_only_fields_that_exist():
    known = {n.value for n in NODES if isinstance(n, ast.Constant) and isinstance(n.value, str)}
    fields = {
        *Options.model_fields,
        *Reference.model_fields,
        *DATA,
        *ENVELOPE,
        *Parameters.model_fields,
    }
    for key in KEYS:
        code, _, name = key.partition(".")
        assert key in known or (name in known and {code, f"{code}."} & known), key
        assert set(re.findall(r"`(\w+)`", "".join(clauses(key)))) <= fields, key


def test_no_error_of_ours_is_raised_with_a_sentence_of_its_own():
    ours = {name for name, kind in vars(pfds.errors).items() if name.endswith("Error")}
    ours |= {
        "ContentEncodingError",
        "MismatchError",
        "ReplicaError",
        "UnsuitableError",
        "WriteRefusedError",
    }
    raised = [call for call in CALLS if called(call) in ours and call.args]
    assert len(raised) > 40
    assert [
        ast.unparse(c) for c in raised if isinstance(c.args[0], ast.Constant | ast.JoinedStr)
    ] == []


def test_a_message_names_a_few_items_and_its_remedy_holds_them_all():
    labels = [f"{'x' * 900} {k}" for k in range(800)]
    found = notice("empty_rows", remedies.without_objects(labels), labels=labels)
    assert "and 795 more" in found.message and len(found.message) < 600
    assert found.remedies[0].set == {"exclude_objects": labels}


@pytest.mark.parametrize("label", ["`time_limit`", "{labels}", "Set seed to 1"])
def test_a_users_text_is_never_taken_for_a_field_or_a_remedy(label):
    found = notice("empty_rows", labels=[label])
    assert [part.kind for part in found.parts] == ["text"] and found.remedies == []
    assert repr(label) in found.message
