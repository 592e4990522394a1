"""A workspace's replies, which are the same in Python, over HTTP and under `--json`.

The models' docstrings and descriptions are published in the OpenAPI document.
"""

from typing import TYPE_CHECKING, Literal, NamedTuple

from pydantic import BaseModel, Field

if TYPE_CHECKING:
    from phrasemill.formats.pairs import Reject

_MAX_TEXT_SHOWN = 300
_LABEL = "Its most frequent one in parse trees, such as NP."
_HEAD = "Its head word under that label."
_MARKS = "Where it was found: slices of the text, in code points."


class Sides(BaseModel):
    source: str
    target: str


class Example(Sides):
    """A sentence pair in which something was found."""

    id: str = Field(description="Of the pair, for the `pairs` route.")
    source_marks: list[tuple[int, int]] = Field(description=_MARKS)
    target_marks: list[tuple[int, int]] = Field(description=_MARKS)


class Entry(BaseModel):
    """A phrase and one translation of it, each in its most frequent written form."""

    source: str
    target: str
    count: int
    score: float = Field(description="The probability that the two are a translation.")
    examples: list[Example]
    verdict: Literal["accept", "reject", "pin"] | None = Field(
        default=None, description="A person's. The score is then 1 or 0."
    )
    source_label: str | None = Field(default=None, description=_LABEL)
    source_head: str | None = Field(default=None, description=_HEAD)
    target_label: str | None = Field(default=None, description=_LABEL)
    target_head: str | None = Field(default=None, description=_HEAD)


class Corpus(BaseModel):
    name: str
    pairs: int
    rejected: int
    pending: int
    monolingual: int = Field(default=0, description="Sentences that have no translation.")


class Status(BaseModel):
    pair: str
    pairs: int = Field(description="Sentence pairs accepted.")
    rejected: int
    pending: int = Field(description="Accepted pairs that are not yet searchable.")
    background: int = Field(
        description="Searchable pairs that are due to be aligned or scored again."
    )
    phrases: int = Field(description="Entries, hidden ones too. It trails while work goes on.")
    unparsed: int = Field(default=0, description="Pairs that fell back on their links' own tree.")
    corpora: list[Corpus]
    dictionaries: list[str] = Field(default=[], description="The names of those, and of thesauri.")
    models: dict[str, str] = Field(default={}, description="Segmenters and taggers, by flag.")
    encoder: str = Field(default="", description="The name or folder of any encoder in use.")
    filter: str = Field(default="default", description="The classifier in use.")
    threshold: float = Field(default=0, description="Under which that hides an entry.")
    filter_labels: int = Field(default=0, description="Of your own, that it was trained on.")
    verdicts: int = 0
    memory_limits: dict[str, int] = Field(
        default={}, description="Any settings that were lowered to fit the memory budget."
    )
    lag: float = Field(description="Seconds that the oldest pending pair has waited.")
    disk: int = Field(description="Bytes in the workspace's files.")
    throughput: float = Field(default=0, description="Pairs a second, over the last minute.")
    stage_throughput: dict[str, float] = Field(
        default={}, description="Pairs a second through each stage, over the last ten seconds."
    )
    queues: dict[str, int] = Field(default={}, description="Jobs waiting, by kind of worker.")
    workers: dict[str, int] = Field(default={}, description="Live workers, by kind.")
    problems: list[str] = Field(default=[], description="What holds the service up.")
    warnings: list[str] = Field(default=[], description="Risks that do not hold it up.")


class Rejection(BaseModel):
    index: int = Field(description="The pair's place among those sent, from 0.")
    reason: str


class Receipt(BaseModel):
    """What became of some pairs. The accepted ones are on disk."""

    accepted: int
    rejected: list[Rejection]
    batches: tuple[int, int] | None = Field(
        default=None, description="The first and last that they are in, for the `pending` route."
    )


class Unusable(BaseModel):
    file: str
    line: int
    reason: str
    text: str = Field(description="The start of the line.")

    @classmethod
    def of(cls, reject: "Reject") -> "Unusable":
        text = reject.text[:_MAX_TEXT_SHOWN]
        return cls(file=reject.file, line=reject.line, reason=reject.reason, text=text)


class Uploaded(BaseModel):
    """What became of a file's pairs or, in a preview, what would."""

    accepted: int
    rejected: int
    notes: list[str] = Field(description="What was decided about the file, and what was skipped.")
    first_pairs: list[Sides]
    first_rejects: list[Unusable]
    batches: tuple[int, int] | None = Field(default=None, description="As in a receipt.")


class Pending(BaseModel):
    pending: int
    problems: list[str] = Field(default=[], description="What holds the pending pairs up.")


class Forgotten(BaseModel):
    corpus: str
    pairs: int


class CheckReport(BaseModel):
    """The amount that `check` went through, and each total that does not add up."""

    batches: int
    pairs: int
    differences: list[str]


class RunSummary(NamedTuple):
    """The state of a workspace at the end of a run, with a few rejects and entries to show."""

    status: Status
    first_rejects: list["Reject"]  # Of the newest inputs.
    kept: int  # Entries.
    hidden: int
    samples: list[Entry]
    is_for_decoder: bool  # Whether the entries are those of `--table decoder`.
