"""Tests of the commands, routes and client methods that serve a decoder."""

import gzip
import io
import re
import shutil
import tarfile
from pathlib import Path

import pytest

from phrasemill import PhrasemillError
from phrasemill.api.output.system_folder import archive_member, save_system
from tests.corpora import synthetic_pairs, write
from tests.language_models import read_arpa
from tests.processes import EXAMPLE, as_json, phrasemill, unexpected_messages
from tests.services import Served
from tests.workspaces import read_files


@pytest.fixture(scope="module")
def travel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("decoder")
    text = write(folder / "more.en", [["We like the McAllister hotel."], [""]])
    output = "--format", "moses-system", "-o", folder / "w" / "system"
    result = phrasemill(
        "run", EXAMPLE, "--pair", "zh-en", "--monolingual", text, "-w", folder / "w", *output
    )
    assert unexpected_messages(result.stderr) == [
        "Added 1 sentence of monolingual text, as corpus 'more.en'."
    ]
    return folder / "w"


def test_a_system_names_its_files_by_whole_paths_and_has_a_weight_for_each_score(travel):
    Path("system").mkdir()
    Path("system/notes").write_text("mine")
    phrasemill("export", "-w", travel, "--format", "moses-system", "--order", 3, "-o", "system")
    ini = Path("system/moses.ini").read_text()
    table, reordering, model = paths = list(map(Path, re.findall(r"path=(\S+)", ini)))
    assert {*paths, *(Path.cwd() / "system" / n for n in ("moses.ini", "notes"))} == set(
        Path.cwd().glob("system/*")
    )
    for path, name in ((table, "TranslationModel0"), (reordering, "LexicalReordering0")):
        assert path.read_bytes() == (travel / "system" / path.name).read_bytes()
        lines = gzip.decompress(path.read_bytes()).decode().splitlines()
        (scores,) = {len(line.split(" ||| ")[2].split()) for line in lines}
        assert f"name={name} num-features={scores} " in ini
        assert len(re.search(f"{name}= (.*)", ini)[1].split()) == scores
    assert "order=3" in ini
    assert max(map(len, ngrams := read_arpa(model.read_text("utf-8")))) == 3
    assert ("the", "mcallister", "hotel") in ngrams


def test_a_system_that_does_not_come_whole_replaces_nothing():
    Path("system").mkdir()
    Path("system/lm.arpa").write_text("old")
    for chunks, message in (
        (archive_member("lm.arpa", 3, [b"new"]), "did not come whole"),
        (archive_member("../lm.arpa", 3, [b"new"]), "has no file '../lm.arpa'"),
    ):
        for folder in ("system", "new"):
            with pytest.raises(PhrasemillError, match=message):
                save_system(Path(folder), chunks := list(chunks))
    assert read_files(Path()) == {Path("system/lm.arpa"): b"old"}
    assert not Path("new").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--format moses-system", "Name it with -o DIR"),
        ("--format moses-system -o a#b", "space, # or ="),
        ("--format moses-system -o system --table entries", "Leave out --table entries"),
        ("--keep 50", "as in --keep 50%"),
        ("--keep half", "as in --keep 50%"),
        ("--keep nan", "as in --keep 50%"),
        ("--keep 50% --all", "Give one of them"),
        ("--keep 50% --table entries", "Leave out --table entries"),
        ("--table decoder --min-score 0.5", "--keep or --top"),
        ("--table decoder --format glossary", "formats moses, reordering"),
        ("--order 3", "Add --format arpa"),
        ("--format arpa --order 7", "from 2 to 6"),
        ("--for blank", "blank has no sentence"),
        ("--for long", "long has over 2,000,000 characters"),
        ("--for test -o test", "would overwrite test"),
    ],
)
def test_flags_that_do_not_fit_are_refused(travel, flags, message):
    for name, lines in (("blank", [" "]), ("long", ["a " * 40_000] * 26), ("test", ["护照"])):
        write(name, zip(lines))
    assert message in phrasemill("export", "-w", travel, *flags.split(), code=2).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["blank", "long", "test"]


def test_a_table_that_is_poor_for_decoding_comes_with_one_line(travel):
    assert not phrasemill("export", "-w", travel).stderr
    for command in (["export"], ["run", "-o", "table"]):
        messages = phrasemill(*command, "-w", travel, "--table", "entries").stderr
        (line,) = unexpected_messages(messages)
        assert "--table decoder" in line


def test_filter_prunes_another_tools_table_for_a_decoder(travel):
    phrasemill("export", "-w", travel, "--table", "decoder", "--all", "-o", "table")
    whole = Path("table").read_text("utf-8").splitlines()

    def kept(*flags):
        lines = (result := phrasemill("filter", "table", *flags)).stdout.splitlines()
        assert lines == [line for line in whole if line in set(lines)]
        assert ("--table decoder" in result.stderr) == (not {"--table", "--keep"} & set(flags))
        return lines

    def words(lines):
        return {source for line in lines if " " not in (source := line.split(" ||| ")[0])}

    pruned = kept("--table", "decoder")
    assert words(whole) == words(pruned)
    assert kept() != pruned
    assert len(pruned) < len(whole)
    assert len(kept("--keep", "50%")) == pytest.approx(len(whole) / 2, rel=0.02)
    write("test", [("我 的 护照", "my passport")])
    cut = kept("--table", "decoder", "--for", "test")
    assert phrasemill("filter", "table", "--for", "test").stdout.splitlines() == cut
    write("raw", [["我的护照"]])
    assert "\n的 护照 |||" in phrasemill("filter", "table", "--for", "raw", "-w", travel).stdout
    assert cut == [line for line in pruned if f" {line.split(' ||| ')[0]} " in " 我 的 护照 "] != []


def test_detokenize_undoes_tokenize_and_takes_names_from_a_workspace(travel):
    text = 'I\'m at the McAllister hotel.\n\nIs it "good"?\n'
    tokens = phrasemill("tokenize", "--language", "en", stdin=text).stdout
    assert phrasemill("detokenize", "-w", travel, stdin=tokens).stdout == text
    by_rules = phrasemill("detokenize", "--language", "en", stdin=tokens).stdout
    assert by_rules == text.replace("McAllister", "mcallister")
    chinese = phrasemill("detokenize", "-w", travel, "--language", "zh", stdin="我 的 护照 。\n")
    assert chinese.stdout == "我的护照。\n"
    assert (
        "no fr"
        in phrasemill("detokenize", "-w", travel, "--language", "fr", stdin="a", code=2).stderr
    )
    assert "--language en" in phrasemill("detokenize", code=2).stderr
    Path("bad").write_bytes(b"a\n\xff\nb\n")
    result = phrasemill("detokenize", "bad", "--language", "en", "--encoding", "utf-8")
    assert (result.stdout, "bad, line 2" in result.stderr) == ("A\n\nB\n", True)


def test_bad_monolingual_text_is_refused_before_any_work():
    Path("bad").write_bytes(b"a\n\xff\n")
    flags = "--pair", "zh-en", "--encoding", "utf-8", "--monolingual", "bad"
    assert "bad, line 2" in phrasemill("run", EXAMPLE, *flags, code=1).stderr
    Path("memory").write_text('<?xml version="1.0"?>\n<tmx version="1.4"><body/></tmx>')
    for name in (EXAMPLE, "memory"):
        assert "plain sentences" in phrasemill("run", EXAMPLE, *flags[:-1], name, code=2).stderr
    assert not Path("phrasemill-workspace").exists()


def test_monolingual_text_of_the_source_language_gets_a_warning_and_makes_no_system(travel):
    shutil.copytree(travel, "phrasemill-workspace")
    text = write("text", [["我的护照"]])
    assert "usual script of en" in phrasemill("ingest", "--monolingual", text).stderr
    flags = "--format", "moses-system", "--corpus", "text", "-o", "system"
    assert "no searchable pairs" in phrasemill("export", *flags, code=1).stderr
    assert not Path("system").exists()


def test_tokens_of_your_own_are_only_escaped():
    result = phrasemill("tokenize", "--language", "en", "--escape-only", stdin="Press  [OK] a|b.")
    assert result.stdout == "Press &#91;OK&#93; a&#124;b.\n"


def test_a_service_gives_what_its_stopped_workspace_does():
    pairs = list(synthetic_pairs(60, words=20))
    write("test", pairs[:2])
    write("text", [["le Zorro"]])
    flags = "--format", "moses-system", "--keep", "50%", "--for", "test", "--order", 3
    with Served() as service:
        client, url = service.client, service.url
        client.add("pairs", pairs, wait=True)
        assert client.add_monolingual("posted", ["de la Mancha", " "]) == 1
        phrasemill("ingest", "--monolingual", "text", "--corpus", "sent", "--url", url)
        for sentences, code in (
            (["t1"], 200),
            (["t1"], 200),
            (["t2"], 409),
            (["a" * 100_001], 422),
        ):
            body, key = {"sentences": sentences}, {"Idempotency-Key": "k"}
            reply = service.http.post("/v1/corpora/posted/sentences", json=body, headers=key)
            assert reply.status_code == code
        service.wait_until_idle()
        assert client.detokenize(["un zorro , la mancha", ""]) == ["Un Zorro, la Mancha", ""]
        test_set = [source for source, _ in pairs[:2]]
        client.export("system", format="moses-system", keep="50%", test_set=test_set, order=3)
        by_client = read_files(Path("system"))
        phrasemill("export", "--url", url, *flags, "-o", "system")
        assert read_files(Path("system")) == by_client
        assert "--table decoder" in phrasemill("export", "--url", url, "--all").stderr
        archive = service.http.get("/v1/export", params={"format": "moses-system"})
        with tarfile.open(fileobj=io.BytesIO(archive.content)) as tar:
            assert b" path=lm.arpa" in tar.extractfile("moses.ini").read()
        with pytest.raises(PhrasemillError, match="Sentence 1: it is not a string"):
            client.add_monolingual("posted", ["a", None])
        service.stop()
    phrasemill("export", *flags, "-o", "system")
    assert read_files(Path("system")) == by_client
    corpora = as_json("status")["corpora"]
    assert {c["name"]: c["monolingual"] for c in corpora} == {"pairs": 0, "posted": 2, "sent": 1}
    assert "Monolingual" in phrasemill("status").stdout
