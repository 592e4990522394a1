"""People's verdicts on translations."""

from enum import StrEnum
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from phrasemill.settings import MAX_QUERY_LENGTH
from phrasemill.system.surrogates import without_surrogates
from phrasemill.text.tokenizer import tidy


class Verdict(StrEnum):
    ACCEPT = "accept"
    REJECT = "reject"
    PIN = "pin"  # Accepted, and its source's first translation.
    CLEAR = "clear"  # Takes an earlier verdict back.


def check_phrase(text: str) -> str:
    """Return the text unchanged, or raise ValueError if it cannot be a phrase."""
    if not tidy(text):
        raise ValueError("it is empty; give a word or a phrase")
    if len(text) > MAX_QUERY_LENGTH:
        raise ValueError(f"it has over {MAX_QUERY_LENGTH} characters; give a word or a phrase")
    if without_surrogates(text) != text:
        raise ValueError("it is not valid Unicode; send it as UTF-8")
    return text


Phrase = Annotated[str, AfterValidator(check_phrase)]


class Judgement(BaseModel):
    """It holds for every entry that reads so, whatever its case and segmentation."""

    source: Phrase
    target: Phrase
    verdict: Verdict

    def swap_sides(self) -> "Judgement":
        """Return the same verdict with its source and target exchanged."""
        return Judgement(source=self.target, target=self.source, verdict=self.verdict)


class Judgements(BaseModel):
    verdicts: list[Judgement]


class Judged(BaseModel):
    changed: int = Field(description="How many were not in force already.")
