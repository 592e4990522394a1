"""The replies of the browsing routes. Their docstrings are part of the OpenAPI document."""

from typing import Generic, Literal, TypeVar

from pydantic import BaseModel, Field

from phrasemill.api.replies import Entry, Sides
from phrasemill.api.translations import Segment

T = TypeVar("T")
SideName = Literal["source", "target"]
VerdictName = Literal["accept", "reject", "pin"] | None

_SPAN_DESCRIPTION = "Its first and last token, from 0."


class Suggestion(BaseModel):
    text: str
    side: SideName
    count: int


class Related(BaseModel):
    """A phrase that contains the words, with its best translation."""

    side: SideName
    entry: Entry


class Concordance(BaseModel):
    examples: list[Segment]
    complete: bool = Field(description="Whether there are no more after these.")
    total: int
    phrase_total: int = Field(description="Those that have the words together, which come first.")
    typos: bool = Field(description="Whether words that are spelt alike count too.")
    indexing: bool = Field(default=False, description="If so, some pairs are not searched yet.")


class Node(BaseModel):
    """The first nodes of a tree are its words, and the last is its root."""

    label: str
    role: str = Field(description="`head`, a dependency relation or a function tag.")
    parent: int | None


class Link(BaseModel):
    source: int
    target: int
    probability: float


class Factor(BaseModel):
    name: str
    value: float | None
    effect: float


class PhrasePair(Sides):
    source_span: tuple[int, int] = Field(description=_SPAN_DESCRIPTION)
    target_span: tuple[int, int] = Field(description=_SPAN_DESCRIPTION)
    source_label: str | None
    target_label: str | None
    count: int = Field(description="Of its entry, in the workspace.")
    score: float = Field(description="Of its entry. A pair that is not stored counts towards it.")
    verdict: VerdictName
    kept: bool
    reason: str
    factors: list[Factor] = Field(
        default=[], description="As `lookup --explain`. Empty while no filter worker is free."
    )


class AlignedPair(Sides):
    corpus: str | None = None
    file: str | None = None
    line: int | None = None
    score: float = Field(description="The probability that the two are a translation.")
    source_tokens: list[str]
    target_tokens: list[str]
    source_tree: list[Node] | None
    target_tree: list[Node] | None
    links: list[Link]
    phrases: list[PhrasePair] = Field(description="Of rules, only those without gaps.")


class Item(Sides):
    """Something to review."""

    count: int
    score: float = Field(description="When the list was made.")
    verdict: VerdictName = Field(default=None, description="Now.")
    example: Sides | None


class Page(BaseModel, Generic[T]):
    total: int
    items: list[T]


class Scores(BaseModel):
    at_least: list[int] = Field(
        description="At k: the entries that a threshold of k / 100 keeps. None is rejected."
    )
    rejected: int


class Point(BaseModel):
    time: float = Field(description="Seconds since 1970.")
    pairs: int
    entries: int


class Digested(BaseModel, Generic[T]):
    """Something that is made from the whole table, in the background."""

    result: T | None = Field(description="Null while the first is being made.")
    current: bool = Field(description="False if the table has changed since. Ask again later.")
