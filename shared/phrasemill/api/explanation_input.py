"""The data that `lookup --explain` fetches from a workspace, and its serialization."""

from typing import NamedTuple

from pydantic import ConfigDict, TypeAdapter

from phrasemill.api.replies import Entry
from phrasemill.numeric.serialization import deserialize, serialize
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.scoring.samples import Sample


class ExplanationInput(NamedTuple):
    """The entries of a look-up, the filter in use, and a sample of the entries' occurrences."""

    entries: list[Entry]
    entry_indexes: list[int | None]  # Each one's index among the sample's entries, if any.
    model: FilterModel
    sample: Sample | None

    def to_bytes(self) -> bytes:
        entries = [entry.model_dump() for entry in self.entries]
        return serialize([entries, self.entry_indexes, self.model.model_dump(), self.sample])

    @classmethod
    def from_bytes(cls, data: bytes) -> "ExplanationInput":
        adapter = TypeAdapter(cls, config=ConfigDict(arbitrary_types_allowed=True))
        return adapter.validate_python(deserialize(data))
