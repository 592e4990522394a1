"""Tokenizes a batch, setting aside the pairs that are too long."""

from typing import NamedTuple

from phrasemill.settings import Settings
from phrasemill.text.batch import Text
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import tokenizer


class Cut(NamedTuple):
    text: Text  # The accepted pairs only.
    accepted: list[int]  # Their positions in the batch.
    rejected: list[tuple[int, str]]  # Position and reason.


def cut_batch(raw: Text, settings: Settings) -> Cut:
    sources, targets = (
        list(map(tokenizer(language, tokenized=settings.tokenized), side))
        for language, side in zip(settings.pair, (raw.source, raw.target), strict=True)
    )
    accepted, rejected = [], []
    for position, sides in enumerate(zip(sources, targets, strict=True)):
        lengths = [token_count(side) for side in sides]
        if (longest := max(lengths)) <= settings.max_tokens:
            accepted.append(position)
            continue
        side = "source" if lengths[0] == longest else "target"
        reason = (
            f"the {side} has {longest} tokens, over the limit of {settings.max_tokens}; "
            "split it into sentences, or raise --max-tokens"
        )
        rejected.append((position, reason))
    links = None if raw.links is None else [raw.links[k] for k in accepted]
    text = Text([sources[k] for k in accepted], [targets[k] for k in accepted], links)
    return Cut(text, accepted, rejected)
