"""What travels between the coordinator and the workers: small envelopes around columns."""

from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

import msgpack
import numpy as np
from pydantic import BaseModel, ConfigDict

from phrasemill.arrays import Shorts
from phrasemill.columns import Alignment, Candidates, Links
from phrasemill.errors import PhrasemillError
from phrasemill.settings import Settings
from phrasemill.text.batch import Text
from phrasemill.words.schedule import Layer, Task

# Raise this whenever a message, or the meaning of anything in one, changes.
PROTOCOL = 1

_ARRAY = 1  # msgpack extension type: three bytes of NumPy type code, such as `<u2`, then the data.


class Stage(StrEnum):
    ALIGNER = "aligner"
    EXTRACTOR = "extractor"
    FILTER = "filter"


class Ticket(NamedTuple):
    """Follows one attempt at a task through every stage."""

    owner: str  # Names the coordinator's keys, so that several can share a server.
    task: Task
    attempt: int
    urgent: bool = False  # Goes to the front of each queue.

    def job_id(self, stage: Stage) -> str:
        return f"{self.owner}-{self.task.batch}-{self.task.revision}-{self.attempt}-{stage}"


class Learnt(NamedTuple):
    """The aligner's part of a batch's contribution."""

    word_counts: dict[Layer, bytes]
    cut: Text | None  # Only from the pass that tokenized the batch.


class Phrases(NamedTuple):
    """The rest of it, from the last pass."""

    links: Links
    candidates: Candidates
    scores: Shorts


class Message(BaseModel):
    model_config = ConfigDict(arbitrary_types_allowed=True, frozen=True)

    stage: ClassVar[Stage | None] = None  # Who takes it; None is the coordinator.
    ticket: Ticket


class AlignRequest(Message):
    stage = Stage.ALIGNER
    settings: Settings
    text: Text
    is_cut: bool
    superseded: dict[Layer, bytes]  # The batch's own counts in the model, which it will replace.


class ExtractRequest(Message):
    stage = Stage.EXTRACTOR
    settings: Settings
    text: Text
    learnt: Learnt
    alignment: Alignment


class FilterRequest(Message):
    stage = Stage.FILTER
    text: Text
    learnt: Learnt
    alignment: Alignment
    candidates: Candidates


class Result(Message):
    learnt: Learnt
    phrases: Phrases | None = None


class Failure(Message):
    error: str


_KINDS = {kind.__name__: kind for kind in Message.__subclasses__()}


def pack(message: Message) -> bytes:
    envelope = [PROTOCOL, type(message).__name__, dict(message)]
    return bytes(msgpack.packb(envelope, default=_pack_array))


def unpack(data: bytes) -> Message:
    protocol, kind, fields = msgpack.unpackb(data, ext_hook=_unpack_array)
    if protocol != PROTOCOL:
        raise PhrasemillError(
            f"A message of protocol {protocol} reached a process of protocol {PROTOCOL}. "
            "Run one version of phrasemill on this Redis server."
        )
    return _KINDS[kind].model_validate(fields)


def _pack_array(value: object) -> Any:
    if not isinstance(value, np.ndarray) or value.ndim != 1 or value.dtype.kind not in "uif":
        raise TypeError(f"a message cannot carry {type(value).__name__}, only columns of numbers")
    return msgpack.ExtType(_ARRAY, value.dtype.str.encode() + value.tobytes())


def _unpack_array(_: int, data: bytes) -> Any:
    # Copied, since Numba would compile every kernel again for arrays that are read-only.
    return np.frombuffer(data, data[:3].decode(), offset=3).copy()
