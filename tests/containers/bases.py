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

STAND_IN = "phrasemill-stand-in:2"


def stand_in_image(engine):
    """Return an image of minimal Debian with python3 and redis-server, made once and kept."""
    try:
        engine.images.get(STAND_IN)
    except ImageNotFound:
        with tempfile.TemporaryDirectory() as folder:
            root, archive = Path(folder, "root"), Path(folder, "root.tar")
            packages = "--include=python3,python3-venv,redis-server"
            _call("debootstrap", "--variant=minbase", packages, "bookworm", root)
            shutil.rmtree(root / "var/cache/apt")
            _call("chroot", root, "userdel", "redis")  # Valkey's image has no such user.
            for compiled in list(root.glob("usr/lib/python3*/**/*.pyc")):  # Nor has Python's these.
                compiled.unlink()
            _share_package_index(root)
            _call("tar", "-C", root, "-cf", archive, ".")
            path = "ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
            engine.api.import_image_from_file(str(archive), *STAND_IN.split(":"), changes=[path])
    return STAND_IN


def _share_package_index(root):
    """Give the image's pip this machine's package index and certificate authorities."""
    shutil.copy(ssl.get_default_verify_paths().cafile, root / "etc/authorities.crt")
    command = [sys.executable, "-m", "pip", "config", "get", "global.index-url"]
    index = subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()
    lines = ["[global]", "cert = /etc/authorities.crt", "timeout = 180"]
    if index := os.environ.get("PIP_INDEX_URL", index):
        lines.append(f"index-url = {index}")
    (root / "etc/pip.conf").write_text("\n".join(lines))


def _call(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=False, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr


if __name__ == "__main__":  # To have it ready before the tests need it.
    stand_in_image(docker.from_env(timeout=600))
