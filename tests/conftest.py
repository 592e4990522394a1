import os
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings

from phrasemill.private_folder import make_private_folder
from phrasemill.queues.broker import Broker
from phrasemill_cli.stack import server
from phrasemill_cli.stack.orders import SERVER_SOCKET
from tests.processes import wait_until

# No deadline, since the first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

for name in [name for name in os.environ if name.startswith("PHRASEMILL_")]:
    if name != "PHRASEMILL_REFERENCE":
        del os.environ[name]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def redis_url():
    """A real server, started for this test."""
    folder = make_private_folder()
    command = server.command(server.find_program(), folder)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        wait_until((folder / SERVER_SOCKET).exists)
        yield f"unix://{folder / SERVER_SOCKET}"
        process.kill()
    shutil.rmtree(folder)


@pytest.fixture
def broker(redis_url):
    return Broker(redis_url)
