"""Tests of what the image holds, and of whom it runs as."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.containers.deployment import IMAGE
from tests.processes import (
    EXAMPLE,
    unexpected_messages,
)

pytestmark = pytest.mark.containers


def test_the_image_has_the_extras_that_were_named(deployment):
    tokenized = deployment.execute(
        "phrasemill", "tokenize", "-", "--language", "th", stdin="ฉันกินข้าว\n"
    )
    assert tokenized.split() == ["ฉัน", "กิน", "ข้าว"]


def test_the_image_has_no_tool_of_development(deployment):
    programs = deployment.engine.containers.run(
        IMAGE, "ls /opt/phrasemill/bin", remove=True
    ).split()
    assert b"phrasemill" in programs
    assert not {b"pip", b"pytest", b"mypy", b"ruff"} & set(programs)


def test_the_image_has_the_bytecode_of_the_standard_library(deployment):
    script = "import asyncio, os; print(os.path.exists(asyncio.__spec__.cached))"
    assert (
        deployment.engine.containers.run(IMAGE, ["python", "-c", script], remove=True) == b"True\n"
    )


def test_the_image_runs_as_another_user_on_a_read_only_root_and_compiles_nothing(deployment):
    (data := Path("data").absolute()).mkdir()
    data.chmod(0o777)
    shutil.copy(EXAMPLE, data / "example.tsv")
    script = "phrasemill run example.tsv --pair zh-en -o table && phrasemill lookup 火车站"
    options = ["--rm", "--user", "4321:4321", "--read-only", "--volume", f"{data}:/data"]
    command = ["docker", "run", *options, IMAGE, "sh", "-c", script]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert (result.returncode, unexpected_messages(result.stderr)) == (0, [])
    assert ("train station" in result.stdout, "Compiling" in result.stderr) == (True, False)
    assert (data / "table").stat().st_uid == 4321
