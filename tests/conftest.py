"""The settings, hooks and fixtures that all the tests share."""

import gc
import os
import signal
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.processes import RedisServer
from phrasemill.runtime.broker import Broker
from phrasemill_cli import startup
from tests.corpora import write
from tests.documents import ROWS, write_pair
from tests.processes import EXAMPLE, phrasemill

startup.tune()

# There is no deadline, since the first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, which the commands would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

for name in [name for name in os.environ if name.startswith("PHRASEMILL_")]:
    if name != "PHRASEMILL_REFERENCE":
        del os.environ[name]


def pytest_sessionstart(session):
    """Compile the kernels once, rather than in each of the processes that share the tests."""
    if session.config.getoption("numprocesses", None):
        with tempfile.TemporaryDirectory() as folder:
            words = write(Path(folder, "words"), [("火车站", "train station")])
            flags = [EXAMPLE, "--pair", "zh-en", "--dictionary", words]
            phrasemill("run", *flags, "-w", Path(folder, "workspace"), "-o", "-", env={})
            phrasemill("translate", "-w", Path(folder, "workspace"), stdin="我想买票。", env={})
            documents = write_pair(f"{folder}/{{}}.txt", ROWS[:9])
            phrasemill("align-documents", *documents, "--pair", "zh-en", env={})


def pytest_collection_modifyitems(items):
    """Run the system tests, which are the longest, first, so that no core is idle at the end."""
    items.sort(key=lambda item: item.path.parent.name != "system")
    gc.freeze()  # Or every full collection would visit all that has been imported.


def pytest_make_parametrize_id(val, argname):
    """Name a parameter of bytes after its argument.

    An archive's bytes hold the time, and every process must give a test the same name.
    """
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def _in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def redis_server():
    """Start a real Redis server for this test alone."""
    with RedisServer() as server:
        yield server


@pytest.fixture
def redis_url(redis_server):
    return redis_server.url


@pytest.fixture
def broker(redis_url):
    return Broker(redis_url)
