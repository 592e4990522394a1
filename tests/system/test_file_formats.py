"""Tests of users' own kinds of file, through the commands and over HTTP."""

import subprocess
from functools import partial
from pathlib import Path

from benchmarks.expanding_inputs import zipped
from tests.formats.samples import FORMATS, ReadResult, as_bytes, delimited, save, tmx, xliff
from tests.processes import COMMAND, EXAMPLE, phrasemill
from tests.services import Served, exported_pairs

ROWS = [("the cat", "le chat"), ("the café", "le café")]


def test_from_a_memory_to_a_spreadsheet_of_terms_and_back():
    rows = [line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines()]
    save("tm/a.TMX", tmx(rows[:200], ("zh-CN", "en-US"), "UTF-16").encode("utf-16"))
    save("tm/b.csv", delimited(rows[200:], ";").encode("gb18030"))
    result = phrasemill("run", "tm", "--format", "glossary", "-o", "terms.xlsx")
    assert "--pair zh-CN:en-US" in result.stderr
    assert result.stdout.startswith(f"{len(rows)} pairs")
    assert ("火车站", "train station") in ReadResult("terms.xlsx").pairs
    assert "Skipped tm/a.TMX" in phrasemill("run", "tm", "--pair", "zh-en").stderr
    rest = phrasemill(
        "export", "--format", "glossary", "--exclude", "terms.xlsx", "--file-type", "jsonl"
    )
    assert rest.stdout == ""


def test_read_has_no_limit_and_prints_nothing_of_a_damaged_file():
    text = tmx([("word " * 3000, "mot"), ("a", "a"), ("a", "a")], ("en", "fr"))
    assert phrasemill("read", save("in", text)).stdout.split("\n")[1:] == ["a\ta", "a\ta", ""]
    result = phrasemill("read", save("in.csv", 'a,b\nc,"d'), "--pair", "en-fr", code=1)
    assert (result.stdout, "line 2" in result.stderr) == ("", True)
    assert "phrasemill read" in phrasemill("align", "in", "--pair", "en-fr", code=2).stderr


def test_languages_from_the_header_help_to_find_the_encoding():
    rows = "Here is the child\tAquí está el niño, detrás de María y su tía\n" * 9
    data = f"en\tes\n{rows}".encode("cp1252")
    assert phrasemill("read", save("in", data)).stdout == rows
    piped = subprocess.run([*COMMAND, "read", "-"], input=data, capture_output=True, check=True)
    assert piped.stdout.decode() == rows


def test_a_pipe_that_closes_midway_is_no_error():
    command = [*COMMAND, "read", save("in", "a\tb\n" * 10**5), "--pair", "en-fr"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_uploads():
    with Served() as service:

        def upload(corpus, content, headers=None, **query):
            route = f"/v1/corpora/{corpus}/files"
            return service.http.post(route, content=content, params=query, headers=headers)

        for name, make in FORMATS.items():
            assert upload(name, as_bytes(make(ROWS, ("en", "fr")))).json()["accepted"] == 2
        form = [
            ("file", (f"../a.{code}", f"{side}\n"))
            for code, side in (("fr", "le chat"), ("en", "the cat"))
        ]
        assert service.http.post("/v1/corpora/two/files", files=form).json()["accepted"] == 1
        phrasemill("ingest", save("in.zip", zipped({"a": tmx(ROWS, ("en", "fr"))})), "--append")

        legacy = delimited([*ROWS, ("", "vide")]).encode("cp1252")
        preview = upload("none", legacy, filename="my.csv", preview=True).json()
        assert [tuple(pair.values()) for pair in preview["first_pairs"]] == ROWS
        assert (preview["first_rejects"][0]["line"], preview["notes"][0][:22]) == (
            3,
            "my.csv: read as cp1252",
        )
        refused = upload("none", tmx(ROWS * 3000, ("en", "fr"))[:-40])
        assert (refused.status_code, "line 6002" in refused.json()["detail"]) == (422, True)
        for _ in range(2):
            assert upload("once", legacy, {"Idempotency-Key": "k"}).json()["accepted"] == 2
        assert upload("once", legacy, mode="new").json()["accepted"] == 0

        service.wait_until_idle()
        assert exported_pairs(service.client) == {
            ROWS[0]: len(FORMATS) + 3,
            ROWS[1]: len(FORMATS) + 2,
        }
        service.client.export("out.parquet", format="corpus", all=True)
        assert set(ReadResult("out.parquet", pair="en-fr").pairs) == set(ROWS)


def test_a_service_takes_unconfirmed_segments_and_gives_units_back():
    job = xliff(ROWS, ("en", "fr")).replace("<target>", '<target state="needs-adaptation">', 1)
    with Served() as service:
        post = partial(service.http.post, "/v1/corpora/sent/files", content=job.encode())
        assert post(params={"preview": True}).json()["accepted"] == 1
        assert post(params={"preview": True, "unconfirmed": True}).json()["accepted"] == 2
        phrasemill("ingest", save("job.xlf", job), "--unconfirmed", "--wait")
        service.client.export("out.tmx", format="corpus", all=True)
        service.client.export("out.links", origins=True)
        service.client.export("out", parallel=True, all=True)
    assert Path("out.tmx").read_text().count('<tu tuid="u">') == 2
    assert Path("out.links").read_text().endswith("\tjob.xlf\t4\n")
    sides = (Path(f"out.{code}").read_text().splitlines() for code in ("en", "fr"))
    assert list(zip(*sides, strict=True)) == ROWS
