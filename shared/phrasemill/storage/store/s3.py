"""A store in an S3 bucket. Its server and its credentials come only from the environment."""

import io
import os
from functools import cached_property
from typing import Any

import pyarrow as pa
import pyarrow.fs as pafs

from phrasemill.storage.store.base import MARKER_FILE, Store
from phrasemill.storage.store.files import FileRef
from phrasemill.system.lru_cache import SizedCache
from phrasemill.system.memory import budget_share

SCHEME = "s3://"

# Short, since the coordinator retries whatever fails.
_CONNECT_SECONDS, _REQUEST_SECONDS, _TRIES = 3, 20, 2
# A request for this much takes hardly longer than one for a few bytes.
_BLOCK_BYTES = 256 << 10
_MAX_CACHE_BYTES = 256 << 20


class S3Store(Store):
    """Implements `Store` through Arrow's S3 client. An upload is whole, or is not there at all."""

    is_remote = True
    _remedy = (
        "Check that the server is running and has the bucket, and that AWS_ACCESS_KEY_ID, "
        "AWS_SECRET_ACCESS_KEY and any AWS_ENDPOINT_URL are right."
    )

    def __init__(self, url: str) -> None:
        self.url, self._root = url, url.removeprefix(SCHEME)
        self._blocks: SizedCache[bytes] = SizedCache(budget_share(0.05, _MAX_CACHE_BYTES), len)

    @cached_property
    def _client(self) -> Any:
        endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
        region = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
        if not region:  # Left without one, the client would ask the instance's metadata service.
            region = "us-east-1" if endpoint else pafs.resolve_s3_region(self._root.split("/")[0])
        return pafs.S3FileSystem(
            endpoint_override=endpoint or None,
            region=region,
            connect_timeout=_CONNECT_SECONDS,
            request_timeout=_REQUEST_SECONDS,
            retry_strategy=pafs.AwsStandardS3RetryStrategy(_TRIES),
            allow_delayed_open=True,  # A small file is then one request, and not three.
        )

    def read_block(self, path: str, number: int) -> bytes:
        """Return one block of a file, from memory if it was read lately."""

        def fetch() -> bytes:
            with self._client.open_input_file(f"{self._root}/{path}") as stream:
                return bytes(stream.read_at(_BLOCK_BYTES, number * _BLOCK_BYTES))

        return self._blocks.get((path, number), fetch)

    def _open(self, file: FileRef, is_cached: bool) -> Any:
        if is_cached:
            return pa.PythonFile(_BlockReader(self, file), "r")
        return self._client.open_input_file(f"{self._root}/{file.path}")

    def _create(self, path: str) -> Any:
        return self._client.open_output_stream(f"{self._root}/{path}", compression=None)

    def _delete(self, path: str) -> None:
        self._client.delete_file(f"{self._root}/{path}")

    def _list(self, folder: str) -> list[str]:
        selector = pafs.FileSelector(f"{self._root}/{folder}", allow_not_found=True)
        return [f"{folder}/{info.base_name}" for info in self._client.get_file_info(selector)]

    def _read_marker(self) -> bytes:
        with self._client.open_input_file(f"{self._root}/{MARKER_FILE}") as stream:
            return bytes(stream.read())

    def _write_marker(self, text: str) -> None:
        # Some servers make a bucket at the first write, and a mistyped name should be an error.
        bucket = self._root.split("/")[0]
        if self._client.get_file_info(bucket).type == pafs.FileType.NotFound:
            raise OSError(f"there is no bucket named {bucket!r}")
        with self._create(MARKER_FILE) as stream:
            stream.write(text.encode())


class _BlockReader(io.RawIOBase):
    """A file on S3, which is read through the store's cache of blocks."""

    def __init__(self, store: S3Store, file: FileRef) -> None:
        self._store, self._file, self._position = store, file, 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._file.size}
        self._position = origins[whence] + offset
        return self._position

    def read(self, size: int = -1) -> bytes:
        start = self._position
        self._position = stop = min(start + size, self._file.size) if size >= 0 else self._file.size
        parts = []
        for number in range(start // _BLOCK_BYTES, -(-stop // _BLOCK_BYTES)):
            block, offset = self._store.read_block(self._file.path, number), number * _BLOCK_BYTES
            parts.append(block[max(start - offset, 0) : stop - offset])
        return b"".join(parts)
