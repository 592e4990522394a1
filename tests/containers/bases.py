"""A stand-in for the official Python and Redis images, so that the tests need no registry."""

import os
import shutil
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

import docker
from docker.errors import ImageNotFound

STAND_IN = "phrasemill-stand-in:1"


def stand_in(engine):
    """Debian's smallest system with python3 and redis-server. It is made once, and kept."""
    try:
        engine.images.get(STAND_IN)
    except ImageNotFound:
        with tempfile.TemporaryDirectory() as folder:
            root, archive = Path(folder, "root"), Path(folder, "root.tar")
            packages = "--include=python3,python3-venv,redis-server"
            _call("debootstrap", "--variant=minbase", packages, "bookworm", root)
            shutil.rmtree(root / "var/cache/apt")
            _share_package_index(root)
            _call("tar", "-C", root, "-cf", archive, ".")
            path = "ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
            engine.api.import_image_from_file(str(archive), *STAND_IN.split(":"), changes=[path])
    return STAND_IN


def _share_package_index(root):
    """The image's pip gets this machine's index, and trusts what this machine does."""
    shutil.copy(ssl.get_default_verify_paths().cafile, root / "etc/authorities.crt")
    asked = [sys.executable, "-m", "pip", "config", "get", "global.index-url"]
    index = subprocess.run(asked, capture_output=True, text=True, check=False).stdout.strip()
    lines = ["[global]", "cert = /etc/authorities.crt", "timeout = 180"]
    if index := os.environ.get("PIP_INDEX_URL", index):
        lines.append(f"index-url = {index}")
    (root / "etc/pip.conf").write_text("\n".join(lines))


def _call(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=False, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr


if __name__ == "__main__":  # To have it ready before the tests need it.
    stand_in(docker.from_env(timeout=600))
