"""Tests of `align-documents`, `mine` and documents in a workspace, with real processes."""

import json
import shutil
from pathlib import Path

import pytest

from tests.corpora import write
from tests.documents import ROWS, write_document, write_pair
from tests.miner.test_mining import SEED, SOURCES, TARGETS, TRUE
from tests.processes import EXAMPLE, as_json, phrasemill, wait_until
from tests.services import Part, Served, exported_pairs

ZH_EN = "--pair", "zh-en"
GUIDE = ROWS[:60]


def pairs_in(output):
    return [tuple(line.split("\t")[:2]) for line in output.splitlines()]


def write_folders():
    for name, start in (("a.md", 0), ("b.html", 40), ("c.docx", 80)):
        write_pair(f"{{}}/{name}", ROWS[start : start + 40])


@pytest.mark.parametrize("extension", ["txt", "md", "html", "docx", "srt"])
def test_each_type_gives_its_pairs_with_scores(extension):
    result = phrasemill("align-documents", *write_pair(f"guide.{{}}.{extension}", GUIDE), *ZH_EN)
    assert pairs_in(result.stdout) == GUIDE
    assert all(0.5 < float(line.split("\t")[2]) <= 1 for line in result.stdout.splitlines())
    assert "Found 60 pairs in 1 document" in result.stderr


def test_every_saved_type_has_the_places_and_can_be_read_again():
    files = write_pair("guide.{}.md", rows := [*GUIDE, ("=护照", "=Passport < 2 & co")])
    for extension in ("tsv", "csv", "xlsx", "parquet", "tmx", "jsonl"):
        phrasemill("align-documents", *files, *ZH_EN, "-o", f"out.{extension}")
        assert pairs_in(phrasemill("read", f"out.{extension}", *ZH_EN).stdout) == rows
    row = json.loads(Path("out.jsonl").read_text().splitlines()[3])
    assert (row["source_file"], row["target_place"]) == ("guide.zh.md", "line 3")
    assert "\n'=护照\t'=Pass" in Path("out.tsv").read_text()
    assert "would overwrite" in phrasemill("align-documents", *files, "-o", files[1], code=2).stderr


def test_beads_number_the_lines():
    write("zh", [[zh] for zh, _ in GUIDE])
    write("en", [[f"{GUIDE[0][1]} {GUIDE[1][1]}"], *([en] for _, en in GUIDE[2:]), [""]])
    beads = phrasemill("align-documents", "zh", "en", *ZH_EN, "--sentences", "--format", "beads")
    assert pairs_in(beads.stdout)[:58] == [
        ("0,1", "0"),
        *((f"{k + 1}", f"{k}") for k in range(1, 58)),
    ]


def test_folders_are_paired_by_name_and_then_by_content():
    write_folders()
    Path("en/a.md").rename("en/first.md")
    write_document("en/a.md", [en for _, en in ROWS[200:240]])
    result = phrasemill("align-documents", "zh", "en", *ZH_EN)
    assert pairs_in(result.stdout) == ROWS[:120]
    assert "Paired zh/a.md with en/first.md by content" in result.stderr
    assert "no translation of en/a.md" in result.stderr
    assert (
        "Name two"
        in phrasemill("align-documents", "zh", "en", *ZH_EN, "--format", "beads", code=2).stderr
    )


def test_a_site_is_documents_as_a_zip_with_pictures_and_on_both_sides():
    write_pair("site/guide.{}.md", GUIDE)
    write_pair("site/{}/more.html", ROWS[60:90])
    Path("site/logo.png").write_bytes(b"\x89PNG")
    for given in ("site", shutil.make_archive("site", "zip", "site")):
        assert pairs_in(phrasemill("read", given, *ZH_EN).stdout) == ROWS[:90]
    assert pairs_in(phrasemill("align-documents", "site", "site", *ZH_EN).stdout) == ROWS[:90]


def test_a_model_gives_the_pair_and_must_fit_it():
    phrasemill("align", EXAMPLE, *ZH_EN, "--save-model", "model")
    files = write_pair("{}.txt", GUIDE[:3])
    assert pairs_in(phrasemill("align-documents", *files, "--model", "model").stdout) == GUIDE[:3]
    refusal = phrasemill("align-documents", *files, "--model", "model", "--pair", "zh-fr", code=2)
    assert "model is a model of zh-en" in refusal.stderr
    assert "--pair zh-en" in phrasemill("align-documents", *files, code=2).stderr


@pytest.mark.extras
def test_an_encoder_changes_the_scores_and_keeps_the_pairs():
    from phrasemill.settings import RECOMMENDED_ENCODER

    command = "align-documents", *write_pair("{}.txt", GUIDE[:6]), *ZH_EN
    plain, encoded = (
        phrasemill(*command),
        phrasemill(*command, "--encoder", RECOMMENDED_ENCODER, env={}),
    )
    assert pairs_in(plain.stdout) == pairs_in(encoded.stdout) == GUIDE[:6]
    assert plain.stdout != encoded.stdout


def test_mine_prints_ids_or_text():
    for name, texts in (("s", SOURCES), ("t", TARGETS)):
        write(name, [[text] for text in [*texts, "", texts[0]]])
        write(f"{name}.ids", [(text.replace(" ", "-"), text) for text in texts])
    flags = "--pair", "xx-xx", "--seed", write("seed.tsv", SEED)
    found = pairs_in(phrasemill("mine", "s", "t", *flags).stdout)
    assert len(set(found) ^ set(TRUE)) < 15
    by_ids = phrasemill("mine", "s.ids", "t.ids", "--ids", *flags).stdout
    assert pairs_in(by_ids.replace("-", " ")) == found
    assert (
        len(
            set(pairs_in(phrasemill("mine", "s", "t", *flags, "--method", "svm").stdout))
            & set(TRUE)
        )
        > 250
    )
    assert "s, line 1: it has no id" in phrasemill("mine", "s", "t", "--ids", *flags, code=1).stderr
    assert "add --ids" in phrasemill("mine", "s.ids", "t", "--pair", "xx-xx").stderr
    assert "Add --seed" in phrasemill("mine", "s", "t", "--method", "svm", code=2).stderr


def test_mine_reads_documents_and_warns_of_wrong_languages():
    files = write_pair("{}.docx", GUIDE)
    found = pairs_in(phrasemill("mine", *files, *ZH_EN, "--seed", EXAMPLE).stdout)
    assert len(set(found) & set(GUIDE)) > 50
    swapped = phrasemill("mine", *files[::-1], *ZH_EN, "--seed", EXAMPLE)
    assert (swapped.stdout, "no pair is trusted" in swapped.stderr) == ("", True)


def test_run_takes_documents_once_and_forget_takes_them_out():
    files, memory = write_pair("guide.{}.docx", GUIDE), write("memory.tsv", ROWS[100:200])
    assert pairs_in(phrasemill("read", *files[::-1], *ZH_EN).stdout) == GUIDE
    for _ in range(2):  # The second time the model is another, and the documents are the same.
        phrasemill("run", memory, *files, *ZH_EN)
        corpora = {corpus["name"]: corpus["pairs"] for corpus in as_json("status")["corpora"]}
        assert corpora == {"memory": 100, "guide.zh": 60}
    stored = phrasemill("export", "--format", "corpus", "--file-type", "tmx", "--all").stdout
    assert '<prop type="x-target-place">guide.en.docx, paragraph 20</prop>' in stored
    assert "60 pairs" in phrasemill("forget", "guide.zh").stdout


def test_run_gives_the_same_bytes_with_any_number_of_miners():
    write_folders()
    for workers in (1, 2):
        phrasemill(
            "run", "zh", "en", *ZH_EN, "--workers", workers, "-w", workers, "-o", f"{workers}.table"
        )
    assert Path("1.table").read_bytes() == Path("2.table").read_bytes()
    assert as_json("status", "-w", 1)["pairs"] == 120


def test_run_names_the_flag_and_refuses_what_is_no_translation():
    write("a.zh", [[zh] for zh, _ in GUIDE])
    write("a.en", [[en] for _, en in GUIDE[:-1]])
    assert "with --documents" in phrasemill("run", "a.zh", "a.en", code=1).stderr
    assert (
        pairs_in(phrasemill("read", "a.zh", "a.en", "--documents", *ZH_EN).stdout)[:50]
        == GUIDE[:50]
    )
    write("b.en", [[en] for _, en in ROWS[200:260]])
    refusal = phrasemill("run", "a.zh", "b.en", "--documents", *ZH_EN, code=2).stderr
    assert "do not look like translations" in refusal
    assert not Path("phrasemill-workspace").exists()


def test_a_service_aligns_documents_on_its_miners_or_by_itself(redis_url):
    write_folders()
    files = write_pair("guide.{}.html", ROWS[200:260])
    with Served(*ZH_EN, "--redis", redis_url, command="coordinator") as served:
        (alone,) = served.client.align_documents(*files).documents
        assert [(pair.source, pair.target) for pair in alone.pairs()] == ROWS[200:260]
        with pytest.warns(RuntimeWarning, match="name the source first"):
            served.client.align_documents(*files[::-1])
        with Part("worker", "miner", "--redis", redis_url) as miner:
            wait_until(lambda: served.client.status().workers.get("miner") == 1)
            assert served.client.align_documents(*files).documents == [alone]
            assert (
                "120 pairs accepted" in phrasemill("ingest", "zh", "en", "--url", served.url).stdout
            )
            wait_until(lambda: len(miner.events("job done")) == 4)
        only_one = served.http.post("/v1/document-alignments", files={"source": b"x"})
        assert (only_one.status_code, "both" in only_one.text) == (422, True)


def test_the_upload_takes_documents_and_uses_the_workspaces_model():
    write_folders()
    shutil.make_archive("site", "zip", ".", "zh")
    form = [("file", (path.name, path.read_bytes())) for path in write_pair("{}.docx", GUIDE)]
    with Served(*ZH_EN, "--workers", 1) as served:
        route, short = "/v1/corpora/guide/files", write_pair("short.{}.txt", GUIDE[:2])
        before = served.client.align_documents(*short).documents[0].beads[0].score
        assert (
            served.http.post(route, files=form, params={"preview": True}).json()["accepted"] == 60
        )
        assert served.client.status().pairs == 0
        assert served.http.post(route, files=form).json()["accepted"] == 60
        served.wait_until_idle()
        assert len(exported_pairs(served.client)) == 60
        assert served.client.align_documents(*short).documents[0].beads[0].score != before
        wait_until(lambda: served.client.status().workers.get("miner") == 1)
        alone = served.http.post(route, content=Path("site.zip").read_bytes())
        assert (alone.status_code, "No document in en" in alone.text) == (422, True)
