"""Runs the commands and programs that the README and the manual show."""

import gzip
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests import chunks, grammar, words
from tests.corpora import write
from tests.documents import write_pair
from tests.formats import samples
from tests.processes import EXAMPLE, PATIENCE, ROOT, free_port, phrasemill
from tests.services import Part
from tests.trees import as_conllu

# The containers' tests run the page on Compose, and the benchmarks need their data.
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
RUNNABLE = [page for page in PAGES if page.stem not in ("deployment", "benchmarks", "sizing")]
BLOCKS = [
    pytest.param(kind, body, id=f"{page.stem}-{number}")
    for page in RUNNABLE
    for number, (kind, body) in enumerate(
        re.findall(r"^```(sh|python|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    )
    if not body.startswith("make")
]
ROWS = [line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines()]
PARSED = 60


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A file for each name that the manual uses, and a workspace."""
    folder = tmp_path_factory.mktemp("manual")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        _write_corpora()
        _write_treebanks()
        _write_documents()
        _write_words()
        phrasemill("run", EXAMPLE, "--pair", "zh-en", "-w", "DIR", "-o", "phrase-table.gz")
        shutil.copytree("DIR", "demo")
        links = phrasemill("export", "--format", "links", "-w", "DIR").stdout
        for name in ("gold.tsv", "corpus.links"):
            Path(name).write_text(links, "utf-8")
    return folder


def _write_corpora():
    write("corpus.tsv", ROWS)
    write("new.tsv", [("请重启路由器。", "Please restart the router.")])
    samples.save("memory.tmx", samples.tmx(ROWS[:20]))
    write("dev.tsv", [(f"明天，{source}", f"Tomorrow: {target}") for source, target in ROWS[:60]])
    samples.save("messages.po", 'msgid "我的护照在哪里？"\nmsgstr ""\n')
    write("reviewed.tsv", [("护照", "passport", "accept")])
    write("words.tsv", [("护照", "passport")])
    write("news.en", [["Where is my passport?"]])
    write("output.tok", [["my passport ."]])
    for name in ("our-terms.txt", "wanted.txt", "input.txt"):
        write(name, [["护照"]])
    for folder, text in (("values", "Map"), ("values-de", "Karte")):
        strings = f'<resources><string name="a">{text}</string></resources>'
        samples.save(f"app/src/main/res/{folder}/strings.xml", strings)
    samples.save("messages.properties", "b=Ticket\n")
    samples.save("messages_de.properties", "b=Fahrschein\n")
    write("cilin.txt", [["Dk16A01= 护照 牌照"]])
    rule = "[X][X] 护照 [X] ||| [X][X] passport [X] ||| 1 1 1 1 ||| 0-0 1-1 ||| 1 1 1 ||| |||\n"
    entry = "護照 护照 [hu4 zhao4] /passport/\n"
    for name, text in (("rule-table.gz", rule), ("cedict_ts.u8.gz", entry)):
        Path(name).write_bytes(gzip.compress(text.encode()))


def _write_documents():
    for pattern in ("manual.{}.docx", "site/{}/index.html"):
        write_pair(pattern, ROWS[:30])
    write_pair("book.{}.txt", ROWS[30:60])
    write("news.zh", [["我的护照在哪里？"]])


def _write_words():
    write("my-words.txt", [["火车站"]])
    words.write_names("names.conll", words.named_sentences(100))
    phrasemill("train", "ner", "names.conll", "-o", "zh.ner", "--iterations", 1)
    write("corpus.ja-en.tsv", words.KATAKANA_PAIRS)
    Path("edict.gz").write_bytes(gzip.compress("バー /(n) bar/(P)/\n".encode()))


def _write_treebanks():
    for trees, names in (
        (grammar.in_chinese(PARSED), ("zh.conllu", "zh_gsdsimp-ud-train.conllu")),
        (grammar.sentences(PARSED), ("en.conllu", "en_ewt-ud-train.conllu")),
    ):
        text = "\n".join(map(as_conllu, trees))
        for name in names:
            Path(name).write_text(text, "utf-8")
    write("zh.ptb", [[f"(IP (NN {source}))"] for source, _ in ROWS])
    chunks.write_columns("conll2000-train.txt", chunks.chunked(PARSED, "s"))
    phrasemill("train", "parser", "zh.conllu", "--iterations", 1)
    shutil.copy("zh.udpipe", "en.udpipe")
    grammar.spacy_pipeline().to_disk("en_core_web_sm")


@pytest.mark.extras
@pytest.mark.parametrize(("kind", "body"), BLOCKS)
def test_what_the_manual_shows_works(kind, body, files, redis_url, monkeypatch, capsys):
    shutil.copytree(files, ".", dirs_exist_ok=True)
    if not re.search("phrasemill (run|serve|coordinator)", body):
        shutil.copytree("DIR", "phrasemill-workspace")
    port = str(free_port())
    monkeypatch.setenv("PHRASEMILL_PORT", port)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    script = body.replace("8470", port).replace("redis://host:6379", redis_url)
    with ExitStack() as running:
        if "8470" in body and "phrasemill serve" not in body:
            _start(running, "phrasemill serve")
        if kind == "python":
            Path("shown.py").write_text(script, "utf-8")
            runpy.run_path("shown.py", {"pairs": ROWS})
            assert capsys.readouterr().out
        elif kind == "console":
            command, shown = script.removeprefix("$ .venv/bin/").split("\n", 1)
            assert _run(command) == shown
        else:
            for line in script.replace("\\\n", "").splitlines():
                _follow(running, line)


def _follow(running, line):
    if re.match("phrasemill (serve|coordinator|worker)", line):
        _start(running, line)
    elif not line.startswith("pip "):
        if "--source-trees" in line or "phrasemill backup" in line:  # Each is an alternative.
            shutil.rmtree("backups" if "backup" in line else "phrasemill-workspace", True)
        _run(line.replace("curl ", "curl --fail --noproxy '*' "))


def _start(running, line):
    part = running.enter_context(Part(*shlex.split(line, comments=True)[1:]))
    part.wait_for('"working"' if "worker" in line else '"serving"')


def _run(line):
    done = subprocess.run(
        ["sh", "-c", line], capture_output=True, encoding="utf-8", timeout=PATIENCE, check=False
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    return done.stdout


def _anchors(page):
    titles = re.findall("^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in _anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []
