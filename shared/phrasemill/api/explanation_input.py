"""A look-up's entries, with all that it takes to explain their scores."""

from typing import NamedTuple

from pydantic import ConfigDict, TypeAdapter

from phrasemill.api.replies import Entry
from phrasemill.numeric.serialization import deserialize, serialize
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.scoring.samples import Sample


class ExplanationInput(NamedTuple):
    entries: list[Entry]
    entry_indexes: list[int | None]  # Of each among the cases' entries, if it is there.
    model: FilterModel
    sample: Sample | None

    def to_bytes(self) -> bytes:
        entries = [entry.model_dump() for entry in self.entries]
        return serialize([entries, self.entry_indexes, self.model.model_dump(), self.sample])

    @classmethod
    def from_bytes(cls, data: bytes) -> "ExplanationInput":
        adapter = TypeAdapter(cls, config=ConfigDict(arbitrary_types_allowed=True))
        return adapter.validate_python(deserialize(data))
