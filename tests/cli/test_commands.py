import gzip
import os
import pty
import shlex
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from phrasemill.scoring.filter_models import built_in_model
from phrasemill_cli.display.terminal import crop_around, format_table, printable
from phrasemill_cli.options.settings_file import KEYS
from tests.corpora import write
from tests.processes import COMMAND, EXAMPLE, as_json, phrasemill
from tests.public.surface import commands


@pytest.fixture(scope="module")
def travel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("travel") / "a new folder"
    result = phrasemill("run", EXAMPLE, "--pair", "zh-en", "-w", folder, "-o", folder / "table.gz")
    return folder, result


def test_run_writes_a_table_and_a_summary(travel):
    folder, result = travel
    lines = gzip.decompress((folder / "table.gz").read_bytes()).decode().splitlines()
    assert any(line.startswith("火车站 ||| train station ||| ") for line in lines)
    assert lines == sorted(lines, key=str.encode)
    assert lines == phrasemill("export", "--format", "moses", "-w", folder).stdout.splitlines()
    status = as_json("status", "-w", folder)
    whole = phrasemill("export", "--table", "decoder", "--all", "-w", folder).stdout.splitlines()
    hidden = len(whole) - len(lines)
    assert f"{status['pairs']} pairs, 0 rejected." in result.stdout
    assert f"{len(lines):,} entries kept, {hidden:,} hidden" in result.stdout
    assert all(stage in result.stderr for stage in ("Aligning", "Extracting", "Filtering"))


def test_the_commands_that_the_summary_suggests_work(travel):
    lookup, export, glossary = map(shlex.split, travel[1].stdout.split("Next:\n")[1].splitlines())
    assert lookup[2] in phrasemill(*lookup[1:]).stdout
    phrasemill(*export[1:])
    assert Path("phrases.tsv").read_text("utf-8").startswith("source\ttarget\tcount\tscore")
    assert phrasemill(*glossary[1:]).stderr == "Wrote terms.xlsx.\n"


@pytest.mark.parametrize("command", ["export", "status", "read"])
def test_a_closed_pipe_is_no_error(travel, command):
    words = [EXAMPLE, "--pair", "zh-en"] if command == "read" else ["-w", travel[0]]
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        result = subprocess.run(
            [*COMMAND, command, *words], stdout=pipe, stderr=subprocess.PIPE, check=False
        )
    assert (result.stderr, result.returncode) == (b"", 0)


@pytest.mark.parametrize(
    ("words", "remedy", "code"),
    [
        ("glossary", "export --format glossary", 2),
        ("align -i corpus -d -p params", "--save-model", 2),
        ("export --format excel", "'--format': 'excel' is not one of 'moses', ", 2),
        ("export --format glossary --reverse", "rebuild --pair", 2),
        ("read My memory.tmx --pair zh-en", "in quotes", 1),
        ("status -w PARENT", "There is one inside it: -w '", 1),
        ("run --pair en-zh -w TRAVEL", "the other way round", 2),
    ],
)
def test_a_natural_mistake_gets_its_remedy(travel, words, remedy, code):
    paths = {"TRAVEL": travel[0], "PARENT": travel[0].parent}
    assert remedy in phrasemill(*(paths.get(w, w) for w in words.split()), code=code).stderr


def test_status_speaks_of_parses_only_where_there_are_some(travel):
    assert "Unparsed" not in phrasemill("status", "-w", travel[0]).stdout


def test_lookup_in_both_directions(travel):
    best = as_json("lookup", "信用卡", "-w", travel[0])[0]
    assert best["target"] == "credit card"
    assert "信用卡" in best["examples"][0]["source"]
    assert as_json("lookup", "Credit", "Card", "--reverse", "-w", travel[0])[0] == best
    assert as_json("lookup", "没有这个词", "-w", travel[0]) == []


def test_an_empty_lookup_says_what_to_try(travel):
    assert "add --reverse" in phrasemill("lookup", "passport", "-w", travel[0]).stderr
    assert "--all shows" in phrasemill("lookup", "护照", "--min-score", 1, "-w", travel[0]).stderr
    too_rare = phrasemill("lookup", "护照", "--all", "--min-count", 99, "-w", travel[0])
    assert "lower --min-count" in too_rare.stderr


def test_the_same_content_again_changes_nothing_and_says_so(travel):
    folder, _ = travel
    result = phrasemill("run", EXAMPLE, "-w", folder, "-o", "again.gz")
    assert "already has these pairs" in result.stderr
    assert Path("again.gz").read_bytes() == (folder / "table.gz").read_bytes()


def test_a_conflicting_setting_is_refused(travel):
    result = phrasemill("run", EXAMPLE, "-w", travel[0], "--extract", "consistent", code=2)
    assert "--extract tree" in result.stderr


def test_a_reader_that_stops_early_is_no_error_to_report(travel):
    command = shlex.join([*COMMAND, "export", "-w", str(travel[0])])
    result = subprocess.run(f"{command} | head -1", shell=True, capture_output=True, check=True)
    assert (result.stdout.count(b"\n"), result.stderr) == (1, b"")


def test_flags_outrank_variables_which_outrank_the_file(travel):
    Path("phrasemill.toml").write_text('workspace = "from-file"')
    variable = {"PHRASEMILL_WORKSPACE": "from-variable"}
    assert "from-file" in phrasemill("status", code=1).stderr
    assert "from-variable" in phrasemill("status", code=1, env=variable).stderr
    assert "travel.zh-en" in phrasemill("status", "-w", travel[0], env=variable).stdout
    Path("other.toml").write_text("wrokers = 2")
    assert (
        "'wrokers' is not a setting"
        in phrasemill("status", "--config", "other.toml", code=2).stderr
    )


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("missing.tsv --pair zh-en", 1, "Cannot read missing.tsv"),
        ("good.tsv binary --pair zh-en", 1, "binary file"),
        ("good.tsv --pair zh-en -o nowhere/table", 1, "Cannot write nowhere/table"),
        ("good.tsv --pair zh-en -w binary/w", 1, "as a workspace"),
        ("good.tsv --pair zh-en --redis unix:///no/such.sock", 1, "Cannot use Redis"),
        ("good.tsv --pair zh-en --redis localhost", 2, "--redis takes a URL"),
        ("good.tsv --pair zh-en -o good.tsv", 2, "would overwrite"),
        ("good.tsv --pair zh-en -w w -o w", 2, "would overwrite"),
        ("good.tsv --pair zh-en --corpus a/b", 2, "cannot be a corpus's name"),
        ("good.tsv --pair cn-en", 2, "Did you mean zh?"),
        ("good.tsv --pair zh-en --workers 0", 2, "--workers"),
        ("good.tsv", 2, "--pair zh-en"),
        ("--pair zh-en", 2, "Name a file"),
    ],
)
def test_a_bad_request_fails_before_any_work(arguments, code, message):
    write("good.tsv", [("你好", "hello")])
    Path("binary").write_bytes(bytes(range(256)))
    assert message in phrasemill("run", *arguments.split(), code=code).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["binary", "good.tsv"]


def test_ingest_makes_no_workspace_that_would_ignore_a_setting():
    words = ["ingest", write("a.tsv", [("a", "b")]), "--pair", "en-fr"]
    refusal = phrasemill(*words, env={"PHRASEMILL_EXTRACT": "consistent"}, code=2).stderr
    assert "ignores extract" in refusal
    assert not Path("phrasemill-workspace").exists()


def test_a_setting_is_a_variable_for_every_command_that_has_its_flag():
    flags = ((name, p) for name, command in commands() for p in command.params)
    assert [
        (n, p.name) for n, p in flags if p.name.replace("_", "-") in KEYS and not p.envvar
    ] == []


def test_every_command_that_reads_dictionaries_takes_their_encoding():
    parameter_names = ({p.name for p in command.params} for _, command in commands())
    assert all("encoding" in names for names in parameter_names if "dictionary" in names)


def test_standard_input_appends_and_rejects_are_no_failure():
    for _ in range(2):
        result = phrasemill(
            "run", "-", "--pair", "zh-en", "--all", "-o", "-", stdin="好\tgood\n坏\t\n"
        )
    assert result.stdout == "好 ||| good ||| 1 1 1 1 ||| 0-0 ||| 2 2 2 ||| |||\n"
    assert "2 pairs, 2 rejected" in result.stderr
    assert "line 2: the target is empty" in result.stderr


def test_read_shows_pairs_and_changes_nothing():
    result = phrasemill("read", "-", "--pair", "zh-en", stdin="你好 ||| Hello  there\n|||x\n")
    assert result.stdout == "你好\tHello there\n"
    assert "line 2: the source is empty" in result.stderr
    assert not any(Path().iterdir())


def test_tokenize_gives_a_line_for_each_line_as_the_table_has_it():
    result = phrasemill("tokenize", "-", "--language", "zh", stdin="去火车站\n\nA&B|\n")
    assert result.stdout == "去 火车站\n\na &amp; b &#124;\n"


def test_a_terminal_gets_bars_and_then_the_summary():
    controller, terminal = pty.openpty()
    command = [*COMMAND, "run", write("a.tsv", [("a", "b")]), "--pair", "en-fr"]
    with subprocess.Popen(
        command, stdout=terminal, stderr=terminal, env={**os.environ, "TERM": "xterm"}
    ) as process:
        os.close(terminal)
        output = b""
        with suppress(OSError):  # Linux raises it when the other end has closed.
            while chunk := os.read(controller, 4096):
                output += chunk
    os.close(controller)
    assert process.returncode == 0
    assert b"\x1b[" in output
    assert output.index(b"Filtering") < output.index(b"1 pair, 0 rejected")


def test_help_states_the_filters_real_threshold():
    text = " ".join(phrasemill("export", "--help").stdout.split())
    assert f"[default: {built_in_model().threshold}," in text


def test_users_text_cannot_drive_the_terminal():
    assert printable("a\x1b[2Jb\x9b") == r"a\x1b[2Jb\x9b"


def test_columns_line_up_around_wide_characters():
    assert format_table([("火车", "1"), ("a", "10")], "<>") == ["火车   1", "a     10"]


def test_a_long_example_is_shortened_around_the_phrase():
    assert crop_around("a" * 50 + "Phrase" + "b" * 50, "phrase", 10) == "…aaPhrasebb…"
