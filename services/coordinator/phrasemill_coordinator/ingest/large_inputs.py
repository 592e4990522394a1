"""Has reducers read a large input. `phrasemill.messages.read` explains the jobs."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from typing import BinaryIO, NamedTuple

import msgpack
import numpy as np

from phrasemill.api.reporter import Reporter
from phrasemill.batch.text import batch_sizes
from phrasemill.errors import ConflictError
from phrasemill.formats.pairs import Reject
from phrasemill.formats.parallel_files import ParallelFiles
from phrasemill.formats.validation import PREVIEW_ITEMS, ValidatedInput, no_pairs_error
from phrasemill.messages.read import (
    DigestFiles,
    ParsedLines,
    ParseLines,
    WriteBatches,
    WrittenBatches,
)
from phrasemill.settings import Settings
from phrasemill.storage.segments.writing import NewBatch
from phrasemill.storage.store.base import FileWriter
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill_coordinator.dispatch.reducers import Call, Reducers

# About eight batches of news: enough that a job's overhead vanishes.
CHUNK_BYTES = 4 << 20


class WrittenInput(NamedTuple):
    """An input whose batches are in the store, and whose rejects are in a scratch file."""

    batches: list[NewBatch]
    rejects_file: BinaryIO

    def rejects(self) -> Iterator[Reject]:
        self.rejects_file.seek(0)
        return map(Reject._make, msgpack.Unpacker(self.rejects_file))


class LargeInputReader:
    """Reads one input that `Validator` has left unread, and fills in what that would have found."""

    def __init__(
        self, content: ValidatedInput, settings: Settings, reducers: Reducers, writer: FileWriter
    ) -> None:
        self._content, self._settings = content, settings
        self._reducers, self._writer = reducers, writer
        self._scratch: list[FileRef] = []
        self._writes: list[Call[WrittenBatches]] = []
        # The pairs that are in no batch yet: their sizes, and their files, each with its length.
        self._sizes = np.empty((2, 0), np.int64)
        self._files: list[tuple[FileRef, int]] = []

    def read(self, rejects_file: BinaryIO, reporter: Reporter) -> WrittenInput:
        """Read the input to its end. Raise if it is damaged, or has no usable pair."""
        content, digest_lines = self._content, []
        with self._reducers.cancelling(self._writes):
            for parsed in self._parse():
                content.pairs += len(parsed.cells)
                content.rejects += len(parsed.rejects)
                content.first_pairs = [*content.first_pairs, *parsed.first_pairs][:PREVIEW_ITEMS]
                content.first_rejects = [*content.first_rejects, *parsed.rejects][:PREVIEW_ITEMS]
                rejects_file.writelines(map(msgpack.packb, parsed.rejects))
                digest_lines.append(parsed.digest_lines)
                self._scratch.append(parsed.pairs)
                self._files.append((parsed.pairs, len(parsed.cells)))
                self._sizes = np.hstack([self._sizes, [parsed.characters, parsed.cells]])
                self._write(batch_sizes(self._sizes[0], self._sizes[1], self._settings))
            if not content.pairs:
                raise no_pairs_error(content.source, next(iter(content.first_rejects), None))
            self._write([self._sizes.shape[1]] if self._sizes.size else [])
            content.digest = self._reducers.run(
                DigestFiles(files=digest_lines), self._writer
            ).digest
            batches = [batch for call in self._writes for batch in call.result().batches]
        self._reducers.delete([*self._scratch, *digest_lines], self._writer)
        reporter.show("Reading", content.pairs, content.pairs)
        return WrittenInput(batches, rejects_file)

    def _parse(self) -> Iterator[ParsedLines]:
        try:
            with closing(self._requests()) as requests:
                yield from self._reducers.map(requests, self._writer)
        except ConflictError:
            if isinstance(source := self._content.source, ParallelFiles):
                raise source.length_error() from None
            raise

    def _requests(self) -> Generator[ParseLines]:
        chunked = self._content.unread
        assert chunked
        for first_line, chunks in chunked.chunks(CHUNK_BYTES):
            files = [
                self._reducers.retrying(partial(self._writer.write, FileKind.SCRATCH, c))
                for c in chunks
            ]
            self._scratch += files
            yield ParseLines(
                parser=chunked.parser, settings=self._settings, first_line=first_line, chunks=files
            )

    def _write(self, sizes: list[int]) -> None:
        """Have batches of these sizes written from the first pairs that are in none yet."""
        if not sizes:
            return
        skip = sum(length for _, length in self._files) - self._sizes.shape[1]
        files = [file for file, _ in self._files]
        request = WriteBatches(settings=self._settings, files=files, skip=skip, sizes=sizes)
        self._writes.append(self._reducers.submit(request, self._writer))
        self._sizes, used = self._sizes[:, sum(sizes) :], skip + sum(sizes)
        while self._files and used >= self._files[0][1]:
            used -= self._files.pop(0)[1]
