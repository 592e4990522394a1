"""Runs a real S3 server, SeaweedFS, and a proxy through which it can be made to fail."""

import os
import random
import secrets
import shutil
import socket
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

import pyarrow.fs as pafs

from benchmarks.processes import ManagedProcess

BUCKET = "phrasemill"

_START_SECONDS = 120
_PARTS = ("master", "volume", "filer", "s3")
_SERVER_ERROR = b"HTTP/1.1 503 Slow Down\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"


def find_seaweedfs() -> str:
    """Return the program `weed`, from the path or from where `.ci/run` installs it."""
    folders = [os.environ["PATH"], str(Path(sys.prefix, "seaweedfs", "bin"))]
    if not (program := shutil.which("weed", path=os.pathsep.join(folders))):
        raise OSError("SeaweedFS is missing. Install conda-forge's seaweedfs, as .ci/run does.")
    return program


class S3Server(ManagedProcess):
    """A server with one bucket. `variables` are what a process needs to use it."""

    def __init__(self, host: str = "127.0.0.1") -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="seaweedfs-"))
        names = [f"{part}.port{suffix}" for part in _PARTS for suffix in ("", ".grpc")]
        with ExitStack() as stack:
            listeners = [stack.enter_context(socket.create_server((host, 0))) for _ in names]
            ports = {n: s.getsockname()[1] for n, s in zip(names, listeners, strict=True)}
        self.address = host, ports["s3.port"]
        self.variables = {
            "AWS_ENDPOINT_URL": f"http://{host}:{ports['s3.port']}",
            "AWS_ACCESS_KEY_ID": secrets.token_hex(8),
            "AWS_SECRET_ACCESS_KEY": secrets.token_hex(16),
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        flags = [f"-dir={self._folder}", f"-ip={host}", "-s3", "-s3.port.iceberg=0"]
        flags += ["-master.telemetry=false", "-master.volumeSizeLimitMB=1000", "-volume.max=50"]
        flags += ["-master.electionTimeout=1s", *(f"-{n}={port}" for n, port in ports.items())]
        command = [find_seaweedfs(), "server", *flags]
        super().__init__(command, self._folder / "log", self.variables)

    def client(self) -> pafs.S3FileSystem:
        return pafs.S3FileSystem(
            access_key=self.variables["AWS_ACCESS_KEY_ID"],
            secret_key=self.variables["AWS_SECRET_ACCESS_KEY"],
            endpoint_override=self.variables["AWS_ENDPOINT_URL"],
            region="us-east-1",
            allow_bucket_creation=True,
        )

    def files(self, prefix: str = "") -> list[str]:
        """Return the paths of all the files under a prefix of the bucket."""
        selector = pafs.FileSelector(f"{BUCKET}/{prefix}", allow_not_found=True, recursive=True)
        return [info.path for info in self.client().get_file_info(selector) if info.is_file]

    def start(self) -> None:
        """Start the server, and return once it takes a write."""
        super().start()
        deadline = time.monotonic() + _START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                (client := self.client()).create_dir(BUCKET)
                with client.open_output_stream(f"{BUCKET}/ready") as stream:
                    stream.write(bytes(1 << 16))
                client.delete_file(f"{BUCKET}/ready")
                return
            time.sleep(0.2)
        self.stop()
        raise OSError(self.log.read_text())

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._folder)


class FaultyProxy:
    """Passes connections on to a server, but for the faults that are set.

    While `is_away`, it cuts every connection. Otherwise it answers a share of the requests,
    `failure_rate`, with an error. Those may have been carried out.
    """

    def __init__(self, server: S3Server) -> None:
        self.is_away, self.failure_rate = False, 0.0
        self._address, self._listener = server.address, socket.create_server(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.variables = {**server.variables, "AWS_ENDPOINT_URL": url}

    def __enter__(self) -> Self:
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                ends = self._listener.accept()[0], socket.create_connection(self._address)
                for source, target in (ends, ends[::-1]):
                    source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(
                        target=self._pass_on, args=(source, target), daemon=True
                    ).start()

    def _pass_on(self, source: socket.socket, target: socket.socket) -> None:
        with source, suppress(OSError):
            while (data := source.recv(1 << 20)) and not self.is_away:
                if data.startswith(b"HTTP/1.1 2") and random.random() < self.failure_rate:
                    target.sendall(_SERVER_ERROR)
                    break
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
