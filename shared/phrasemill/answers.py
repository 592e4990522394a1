"""What a workspace answers with, the same in Python, over HTTP and under `--json`."""

from pydantic import BaseModel, Field


class Example(BaseModel):
    """A sentence pair in which an entry occurs."""

    source: str
    target: str


class Entry(BaseModel):
    """A phrase and one translation of it, each in its most frequent written form."""

    source: str
    target: str
    count: int
    score: float = Field(description="The probability that the two are a translation.")
    examples: list[Example]


class Corpus(BaseModel):
    name: str
    pairs: int
    rejected: int


class Status(BaseModel):
    pair: str
    pairs: int = Field(description="Sentence pairs accepted.")
    rejected: int
    pending: int = Field(description="Accepted pairs that are not yet searchable.")
    background: int = Field(description="Searchable pairs that are due to be aligned again.")
    phrases: int = Field(description="Entries in the table, the hidden ones included.")
    corpora: list[Corpus]
