"""The concordance: every sentence pair that has some words, counted, a page at a time."""

from collections.abc import Sequence

from phrasemill.api.translations import Segment
from phrasemill_coordinator.browsing.replies import Concordance
from phrasemill_coordinator.sentence_index.fuzzy import of_corpora
from phrasemill_coordinator.sentence_index.index import View
from phrasemill_coordinator.sentence_index.parts import BY_LENGTH
from phrasemill_coordinator.sentence_index.word_search import (
    Phrase,
    all_of,
    marks,
    search,
    words_of,
)

MAX_TEXT_LENGTH = 200
MAX_OFFSET = 100_000  # A page costs as much as all those before it.


def concordance(
    view: View,
    text: str,
    *,
    limit: int,
    offset: int = 0,
    corpora: Sequence[str] = (),
    typos: bool = False,
) -> Concordance:
    """Return the pairs that have the text's words or, with `typos`, words that are spelt alike.

    The pairs with the whole phrase come first, and the shorter before the longer.
    """
    if not (whole := Phrase.of(text)).terms:
        return Concordance(examples=[], complete=True, total=0, phrase_total=0, typos=typos)
    words = [Phrase.of(word) for word in words_of(text, view.settings)]
    words = [word.with_typos() if typos else word for word in words if word.terms]
    tiers = [([whole], whole.query())]
    if words and words != [whole]:
        tiers.append((words, all_of(words).and_must_not_match(whole.query())))
    counts, examples = list[int](), list[Segment]()
    for phrases, query in tiers:
        skipped, room = max(offset - sum(counts), 0), limit - len(examples)
        count, hits = search(view, of_corpora(query, corpora), BY_LENGTH, skipped, room)
        counts.append(count)
        examples += [hit.shown(*(marks(side, phrases) for side in hit.sides)) for hit in hits]
    return Concordance(
        examples=examples,
        complete=offset + limit >= sum(counts),
        total=sum(counts),
        phrase_total=counts[0],
        typos=typos,
    )
