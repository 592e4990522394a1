"""The jobs that turn input into stored batches. `phrasemill.messages.read` explains them."""

import hashlib
from itertools import chain, islice

import numpy as np

from phrasemill.api.ingest.upload_messages import UploadPart
from phrasemill.batch.text import pair_size
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.validation import PREVIEW_ITEMS, digest_line
from phrasemill.messages import read
from phrasemill.numeric.serialization import deserialize, serialize
from phrasemill.storage.segments.writing import NewBatch, divide_into_batches
from phrasemill.storage.store.files import FileKind
from phrasemill_reducer.job_files import JobFiles


def parse_lines(request: read.ParseLines, files: JobFiles) -> read.ParsedLines:
    chunks = list(map(files.store.read, request.chunks))
    items = list(request.parser.parse(request.first_line, chunks))
    pairs = [item for item in items if isinstance(item, Pair)]
    sizes = np.array([pair_size(pair, request.settings) for pair in pairs], np.int32).reshape(-1, 2)
    return read.ParsedLines(
        pairs=files.writer.write(FileKind.SCRATCH, serialize(pairs)),
        digest_lines=files.writer.write(FileKind.SCRATCH, b"".join(map(digest_line, pairs))),
        characters=sizes[:, 0],
        cells=sizes[:, 1],
        first_pairs=pairs[:PREVIEW_ITEMS],
        rejects=[item for item in items if isinstance(item, Reject)],
    )


def write_batches(request: read.WriteBatches, files: JobFiles) -> read.WrittenBatches:
    rows = chain.from_iterable(deserialize(files.store.read(file)) for file in request.files)
    pairs = map(Pair._make, islice(rows, request.skip, None))
    batches = [
        NewBatch.write(files.writer, list(islice(pairs, size)), request.settings)
        for size in request.sizes
    ]
    return read.WrittenBatches(batches=batches, rejects=[])


def digest_files(request: read.DigestFiles, files: JobFiles) -> read.Digest:
    digest = hashlib.sha256()
    for file in request.files:
        digest.update(files.store.read(file))
    return read.Digest(digest=digest.hexdigest())


def write_upload_part(request: read.WriteUploadPart, files: JobFiles) -> read.WrittenBatches:
    part = UploadPart.checked(request.body, ReadOptions.from_settings(request.settings))
    groups = divide_into_batches(part.pairs, request.settings)
    batches = [NewBatch.write(files.writer, pairs, request.settings) for pairs in groups]
    return read.WrittenBatches(batches=batches, rejects=part.rejects)
