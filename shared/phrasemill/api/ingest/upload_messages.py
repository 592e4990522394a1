"""What `phrasemill ingest` and a service say to each other about files."""

from collections.abc import Iterable, Iterator
from typing import Self

from pydantic import BaseModel

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.formats.streams.growing_file import Position
from phrasemill.settings import BATCH_CHARACTERS, BATCH_PAIRS


class UploadRequest(BaseModel):
    inputs: list[InputSpec]


class UploadStarted(BaseModel):
    upload: str
    wanted: list[bool]  # For each offer.
    messages: list[str]


class UploadPart(BaseModel):
    file: str
    pairs: list[Pair] = []
    rejects: list[Reject] = []

    @property
    def items(self) -> list[Pair | Reject]:
        return [*self.pairs, *self.rejects]

    def checked(self, options: ReadOptions) -> Self:
        """Return it with any pair that the sender should have rejected among the rejects."""
        items = [check_pair(self.file, pair, options) for pair in self.pairs] + self.rejects
        pairs = [item for item in items if isinstance(item, Pair)]
        rejects = [item for item in items if isinstance(item, Reject)]
        return self.model_copy(update={"pairs": pairs, "rejects": rejects})


class UploadResult(BaseModel):
    accepted: int
    rejected: int
    batches: tuple[int, int] | None = None  # As in a receipt.


class FollowState(BaseModel):
    position: Position | None
    files: list[str]  # All that the corpus has.


class NewLines(BaseModel):
    corpus: str
    path: str
    before: Position | None
    after: Position
    part: UploadPart


def parts(file: str, items: Iterable[Pair | Reject]) -> Iterator[UploadPart]:
    """Each fills about one batch, and fits in a request."""
    part, characters = UploadPart(file=file), 0
    for item in items:
        if isinstance(item, Pair):
            part.pairs.append(item)
            characters += item.character_count
        else:
            part.rejects.append(item)
            characters += len(item.text) + len(item.reason)
        if len(part.pairs) >= BATCH_PAIRS or characters >= BATCH_CHARACTERS:
            yield part
            part, characters = UploadPart(file=file), 0
    if characters:
        yield part
