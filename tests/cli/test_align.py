import json
import subprocess
from pathlib import Path

import pytest

from tests.corpora import synthetic_pairs, write
from tests.processes import COMMAND, EXAMPLE, PATIENCE, as_json, phrasemill

PAIRS = list(synthetic_pairs(300))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """Return the corpus in fast_align's format, the model trained on it, and its links."""
    corpus = tmp_path_factory.mktemp("trained") / "corpus"
    corpus.write_text("".join(f"{source} ||| {target}\n" for source, target in PAIRS))
    model = corpus.with_name("model")
    result = phrasemill("align", "-i", corpus, "-d", "-o", "-v", "--save-model", model)
    return corpus, model, result.stdout


def test_fast_aligns_command_line_gives_the_true_links_and_leaves_no_file(trained):
    corpus, model, output = trained
    right = 0
    for (source, target), line in zip(PAIRS, output.splitlines(), strict=True):
        positions = [target.split().index(word.replace("s", "t")) for word in source.split()]
        right += line == " ".join(f"{i}-{j}" for i, j in enumerate(positions))
    assert right > 0.9 * len(PAIRS)
    assert sorted(corpus.parent.iterdir()) == [corpus, model]


def test_a_saved_model_gives_the_same_links_from_a_file_or_a_pipe(trained):
    corpus, model, output = trained
    assert phrasemill("align", corpus, "--model", model).stdout == output
    assert phrasemill("align", "--model", model, stdin=corpus.read_text()).stdout == output


def test_the_number_of_threads_changes_nothing():
    write("corpus", synthetic_pairs(4500))
    one_thread, three_threads = (
        phrasemill("align", "-i", "corpus", "-s", "--workers", n, env={}).stdout for n in (1, 3)
    )
    assert one_thread == three_threads
    assert one_thread.count(" ||| ") == 4500


def test_every_line_of_input_has_its_line_of_output():
    lines = ["", "s1 s2 ||| t1 t2", "s1 |||", "no bars", "", "s2 s1 ||| t2 t1", "", ""]
    Path("corpus").write_text("".join(f"{line}\n" for line in lines))
    result = phrasemill("align", "-i", "corpus")
    assert result.stdout.split("\n") == ["", "0-0 1-1", "", "", "", "0-0 1-1", "", "", ""]
    assert "line 3" in result.stderr
    assert "line 4" in result.stderr


def test_one_direction_gives_a_word_at_most_one_link_and_keeps_the_source_first():
    def links(*flags):
        output = phrasemill("align", EXAMPLE, "--pair", "zh-en", *flags).stdout
        return [[link.split("-") for link in line.split()] for line in output.splitlines()]

    forward, reverse = links("--symmetrize", "forward"), links("-r")
    for direction, other, side in ((forward, reverse, 1), (reverse, forward, 0)):
        assert all(len({link[side] for link in line}) == len(line) for line in direction)
        assert any(len({link[side] for link in line}) < len(line) for line in other)


def test_with_a_model_each_line_is_answered_before_the_next_is_sent(trained):
    command = [*COMMAND, "align", "--model", trained[1], "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def ask(line):
            process.stdin.write(line + b"\n")
            process.stdin.flush()
            return json.loads(process.stdout.readline())

        first = ask(b"s1 s2 ||| t2 t1")
        assert first["links"][0] | {"probability": 1} == {
            "source": 0,
            "target": 1,
            "source_word": "s1",
            "target_word": "t1",
            "probability": 1,
        }
        assert ask(b"")["links"] == []
        assert "not valid utf-8" in ask(b"\xff\t\xfe")["error"]
        assert ask(b"s1 s2\tt2 t1") == first
        process.stdin.close()
        assert process.wait(PATIENCE) == 0


def test_a_workspace_is_a_model_that_gives_its_own_links():
    phrasemill("run", EXAMPLE, "--pair", "zh-en", "-w", "travel", "-o", "out.links")
    phrasemill("export", "-w", "travel", "-o", "travel.model")
    expected = [line.split("\t")[2] for line in Path("out.links").read_text("utf-8").splitlines()]
    for model in ("travel", "travel.model"):
        assert phrasemill("align", EXAMPLE, "--model", model).stdout.splitlines() == expected


def test_a_dictionarys_faults_are_reported_and_the_work_goes_on(trained):
    Path("words").write_text("Hund\tdog\nbroken\nKatze\tcat\n")
    result = phrasemill("align", "-i", trained[0], "--dictionary", "words")
    assert "Skipped words, line 2" in result.stderr
    assert "words matches nothing" in result.stderr
    assert result.stdout == trained[2]


@pytest.mark.parametrize(
    ("arguments", "code", "remedy"),
    [
        ([], 2, "Name a file"),
        (["corpus"], 2, "--pair zh-en"),
        (["-i", "corpus", "corpus"], 2, "only one"),
        (["-i", "corpus", "-r", "--symmetrize", "union"], 2, "only one"),
        (["-i", "corpus", "--save-model", "corpus"], 2, "would overwrite"),
        (["corpus", "-o", "links"], 2, "> FILE"),
        (["-i", "corpus", "--save-model", "model.xz"], 2, "only gzip"),
        (["-i", "corpus", "--save-model", "phrasemill-workspace/model"], 1, "Cannot write"),
        (["-i", "corpus", "--strategies", "overlap"], 2, "--aligner cascade"),
        (["-i", "corpus", "--dictionary", "absent"], 1, "absent"),
        (["-i", "corpus", "--model", "corpus"], 1, "not a phrasemill model"),
        (["-i", "corpus", "--model", "."], 1, "workspace"),
    ],
)
def test_a_bad_request_prints_no_link(arguments, code, remedy):
    write("corpus", PAIRS[:5])
    result = phrasemill("align", *arguments, code=code)
    assert remedy in result.stderr
    assert not result.stdout


def test_a_setting_that_conflicts_with_the_model_is_refused(trained):
    corpus, model, _ = trained
    result = phrasemill("align", corpus, "--model", model, "--aligner", "cascade", code=2)
    assert "trained with --aligner hmm" in result.stderr


@pytest.mark.parametrize(
    "text", ["s1 ||| t1\ns1\ts2 ||| t2 t1\ns3 ||| t3\n", "target\tsource\nt2 t1 t3\ts1 s3 s2\n"]
)
def test_a_pipe_is_read_as_a_file_is(trained, text):
    Path("in").write_text(text)
    flags = ["--model", trained[1], "--json"]
    assert (
        phrasemill("align", *flags, stdin=text).stdout == phrasemill("align", "in", *flags).stdout
    )


def test_every_scored_line_has_a_score_and_can_be_evaluated(trained):
    output = phrasemill("align", "--model", trained[1], "-s", stdin="junk\ns1 ||| t1\n").stdout
    assert output.startswith(" ||| 0.0000\n0-0 ||| ")
    Path("made").write_text(output)
    write("gold", [("s1", "t1", "0-0")])
    assert as_json("evaluate", "gold", "made")["links"]["aer"] == 0


def test_a_cascade_with_nothing_to_read_names_the_flag(trained):
    flags = ["--aligner", "cascade", "--strategies", "thesaurus,chi-square"]
    words = write("words", [("s1", "t1")])
    messages = phrasemill("align", "-i", trained[0], *flags, "--dictionary", words).stderr
    assert "can link nothing by thesaurus. Add --thesaurus." in messages


def test_remedies_name_only_what_align_can_do(trained):
    Path("empty").mkdir()
    assert "-w" not in phrasemill("align", "--model", "empty", stdin="", code=1).stderr
    messages = phrasemill("align", "--model", trained[1], stdin=f"{'a ' * 2001}||| b\n").stderr
    assert messages.endswith("over the limit of 2000; split it.\n")
