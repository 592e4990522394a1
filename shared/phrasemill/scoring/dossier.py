"""A look-up's entries, with all that it takes to explain their scores."""

from typing import NamedTuple

from pydantic import ConfigDict, TypeAdapter

from phrasemill.answers import Entry
from phrasemill.packing import packed, unpacked
from phrasemill.scoring.cases import Cases
from phrasemill.scoring.models import FilterModel


class Dossier(NamedTuple):
    entries: list[Entry]
    places: list[int | None]  # Of each among the cases' entries, if it is there.
    model: FilterModel
    cases: Cases | None

    def to_bytes(self) -> bytes:
        entries = [entry.model_dump() for entry in self.entries]
        return packed([entries, self.places, self.model.model_dump(), self.cases])

    @classmethod
    def from_bytes(cls, data: bytes) -> "Dossier":
        adapter = TypeAdapter(cls, config=ConfigDict(arbitrary_types_allowed=True))
        return adapter.validate_python(unpacked(data))
