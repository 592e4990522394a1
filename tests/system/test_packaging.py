"""Tests the project as users install it: outside the checkout, with no development package."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import EXAMPLE, ROOT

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
