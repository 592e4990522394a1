"""The messages in which monolingual text reaches a workspace."""

from pydantic import BaseModel, Field

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.api.sentences import Sentence


class MonolingualPart(BaseModel):
    """One part of an input of monolingual text, which counts once its last part has come."""

    upload: str  # The same in each part.
    spec: InputSpec
    number: int = Field(ge=0, lt=1 << 31)
    is_last: bool
    sentences: list[Sentence]


class PartReceipt(BaseModel):
    is_wanted: bool  # False if the workspace has the same text already.
    notes: list[str]
