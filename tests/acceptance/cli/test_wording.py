"""The command says each notice in flags, and following what it says leads to a map."""

import json
import re
import shlex

import pytest
from typer.testing import CliRunner

import pfds
from pfds.options import Options
from pfds_cli import app
from tests.support.bad_inputs import CASES, COUNTS, SQUARE

FIELDS = re.compile(rf"\b({'|'.join(name for name in Options.model_fields if '_' in name)})\b")


def flags(options):
    words = {f"--{name.replace('_', '-')}": value for name, value in options.items()}
    return {
        (f"--{v}" if k == "--as" else k): (True if k == "--as" else v) for k, v in words.items()
    }


def run(path, given, *more):
    words = [w for k, v in given.items() for w in (k, v) if w is not True]
    return CliRunner().invoke(
        app, ["solve", str(path), "--search-rounds", "0", *map(str, words), *more]
    )


def followed(given, advice):
    """What a reader would type after "pass …" and "leave out …"."""
    gone = re.findall(
        r"--[\w-]+", " ".join(re.findall(r"leave out (?:--[\w-]+(?:, | and )?)+", advice))
    )
    given = {flag: value for flag, value in given.items() if flag not in gone}
    for words in re.findall(r"pass (--.*?)(?:, pass| and leave|, leave|\.$)", advice):
        flag, *value = shlex.split(words)
        given[flag] = value[0] if value else True
    return given


@pytest.mark.parametrize(("code", "text", "options"), CASES)
def test_a_remedy_works_as_the_command_words_it(code, text, options, tmp_path):
    (path := tmp_path / "table").write_text(text)
    given = flags(options)
    as_json, printed = run(path, given, "--json"), run(path, given).output
    found = json.loads(as_json.stdout or as_json.stderr.splitlines()[-1])
    notice = next(n for n in found.get("errors") or found["notices"] if n["code"] == code)
    assert (
        notice["remedies"]
        and not FIELDS.search(printed)
        and " set " not in printed.replace("pass", "")
    )
    for remedy in notice["remedies"]:
        start = f"To {remedy['label'][0].lower()}{remedy['label'][1:]}, "
        advice = re.search(rf"(?m){re.escape(start)}(.*?\.)(?= [A-Z-]|$)", printed)[1]
        after = run(path, followed(given, advice), "--json")
        if after.exit_code:  # one more step, which the library's tests follow
            (first, *_) = json.loads(after.stderr.splitlines()[-1])["errors"]
            assert first["code"] != code and first["remedies"], (advice, after.output)
        else:
            assert notice not in json.loads(after.stdout)["notices"], advice


def test_what_a_request_file_holds_is_to_be_changed_there(tmp_path):
    request = {"dissimilarities": COUNTS.values.tolist(), "conversion": "subtract"}
    (path := tmp_path / "request.json").write_text(json.dumps(request))
    advice = 'rename "dissimilarities" to "features" in the file and leave out "conversion" in'
    assert advice in run(path, {}).output


def test_a_flag_is_left_out_as_it_was_typed(tmp_path):
    (path := tmp_path / "table").write_text(SQUARE)
    assert "leave out --no-header." in run(path, {"--no-header": True}).output


def test_a_plot_is_refused_in_the_flags_of_plots(tmp_path):
    (path := tmp_path / "table").write_text("3 4 5 5 4 3")
    printed = run(path, {"--plot": tmp_path / "map.svg", "--plot-features": "true"}).output
    assert "leave out --plot-features." in printed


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
