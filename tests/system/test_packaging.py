"""Tests the project as users install it: outside the checkout, with no development package."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path

import pytest

from benchmarks.expanding_bodies import PAIRS_ROUTE
from tests.corpora import write
from tests.documents import write_document
from tests.processes import EXAMPLE, ROOT, unexpected_messages
from tests.services import Served
from tests.system.test_verdicts_and_training import ROWS, write_gold
from tests.words import KATAKANA_PAIRS, tagger

pytestmark = pytest.mark.packaging


def call(*command):
    return subprocess.check_output(list(map(str, command)), encoding="utf-8")


@pytest.fixture
def source():
    """Return a new git repository of the files as they are now, committed or not."""
    copy = Path("source").absolute()
    for name in call("git", "-C", ROOT, "ls-files", "-z", "-co", "--exclude-standard").split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "-m", "Copy"]):
        call(*git, *command)
    return copy


def test_run_works_from_a_wheel_and_from_a_git_url(source, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("kernels").absolute()))  # To compile only once.
    pip = ["env/bin/python", "-m", "pip", "--quiet"]
    call(sys.executable, "-m", "venv", "env")
    call(*pip, "wheel", "--no-deps", "--wheel-dir", "dist", source)
    requirements = [*Path("dist").glob("*.whl"), f"git+{source.as_uri()}"]
    assert len(requirements) == 2
    for number, requirement in enumerate(requirements):
        call(*pip, "install", "--no-compile", "--only-binary", ":all:", requirement)
        run = ["run", EXAMPLE, "--pair", "zh-en", "-w", f"w{number}", "-o", f"table{number}"]
        assert "0 rejected" in call("env/bin/phrasemill", *run)
        assert "火车站 ||| train station |||" in Path(f"table{number}").read_text("utf-8")
        assert list(Path("env").glob("lib/*/site-packages/phrasemill_coordinator/page/index.html"))
        call(*pip, "uninstall", "--yes", "phrasemill")


def lower_bounds():
    """Return the project's requirements, each at the oldest version that it allows."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    oldest = [requirement.replace(">=", "==") for requirement in project["dependencies"]]
    assert all("==" in requirement.partition(";")[0] for requirement in oldest)
    return oldest


def newest_python():
    """Return the newest Python that the README names, from the path or where CI installs it."""
    (version,) = re.findall(r"Python 3\.\d+ to (3\.\d+)", (ROOT / "README.md").read_text("utf-8"))
    path = os.pathsep.join([os.environ["PATH"], str(ROOT / ".venv" / "newest-python" / "bin")])
    python = shutil.which(f"python{version}", path=path)
    assert python, f"This test needs python{version} on the path."
    return python


def run_cleanly(program, command, notes=()):
    """Run a command line that may write only progress, and lines that begin as `notes` do."""
    result = subprocess.run(
        [program, *shlex.split(command)], capture_output=True, encoding="utf-8", check=False
    )
    messages = [line for line in unexpected_messages(result.stderr) if not line.startswith(notes)]
    assert (result.returncode, messages) == (0, [])
    return result.stdout


@pytest.mark.parametrize("install", ["newest Python", "lower bounds"])
def test_the_main_commands_work_with_a_clean_standard_error(source, install):
    is_newest = install == "newest Python"
    call(newest_python() if is_newest else sys.executable, "-m", "venv", "env")
    pip = ["env/bin/python", "-m", "pip", "--quiet", "install", "--only-binary", ":all:"]
    call(*pip, "--no-compile", source, *([] if is_newest else lower_bounds()))
    run = partial(run_cleanly, program := Path("env/bin/phrasemill").absolute())

    shutil.copy(EXAMPLE, "example.tsv")
    assert "0 rejected" in run("run example.tsv --pair zh-en -o table.gz")
    assert "train station" in run("lookup 火车站")
    assert "火车站 ||| train station |||" in run("export")
    assert "火车站 ||| train station |||" in run("export --all", notes="Note: this table lacks")
    for name in ("terms.xlsx", "terms.parquet"):
        run(f"export --format glossary -o {name}")
        assert "train station" in run(f"read {name} --pair zh-en --columns 1,2", notes=name)
    assert "No differences" in run("check")
    source, target = write_document("a.md", ["你好。"]), write_document("a.srt", ["Hello."])
    command = f"align-documents {source} {target} --pair zh-en --format beads"
    assert "0\t0\t" in run(command, notes=("Found", "Warning: most pairs"))
    write("loans", KATAKANA_PAIRS)  # This install has no Sudachi.
    run("train katakana loans --pair ja-en -o lexicon", notes=("Warning: loans", "Sudachi is not"))
    write("runs", [["タイトルバー"]])
    assert run("tokenize runs --language ja --segmenter lexicon") == "タイトル バー\n"
    Path("ner").write_bytes(tagger())
    assert "PER" in run(f"names {write('text', [['山水李娜拉。']])} --ner ner")
    run(f"run {write('pairs', ROWS)} --pair en-fr --tokenized -w trained")
    assert "cross-validated" in run(f"train filter --gold {write_gold()} -w trained")

    with Served("-w", "served", program=[program]) as service:
        service.client.add("posted", [("dog", "chien")], wait=True)
        upload = service.http.post("/v1/corpora/sent/files", files={"file": b"cat\tchat\n"})
        assert upload.json()["accepted"] == 1
        assert "pairs.0.source" in service.http.post(PAIRS_ROUTE, json={"pairs": [{}]}).text
        assert any("dog ||| chien" in line for line in service.export("moses"))
        assert service.stop() == 0
    lines = service.log.read_text("utf-8").splitlines()
    assert [line for line in lines if '"level": "info"' not in line] == []
