"""Warnings about dictionaries, thesauri and trees that are missing or do not match the text."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from phrasemill.batch.text import Text
from phrasemill.plurals import counted
from phrasemill.settings import AlignMethod
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.normalization import normalized_tokens
from phrasemill_aligner.evidence.lexicon import Lexicon
from phrasemill_aligner.evidence.similarity import MAX_SIMILARITY, Kind, similarities
from phrasemill_aligner.evidence.terms import find_terms
from phrasemill_aligner.grid import Grid

MAX_BATCHES = 50


def coverage_warnings(
    dictionaries: Mapping[str, Dictionary], texts: Iterable[Text], *, has_dictionary: bool
) -> Iterator[str]:
    """Yield a warning for each dictionary or thesaurus that has no effect on the text.

    The texts must be tokenized. They are read only until every dictionary has matched.
    """
    if not has_dictionary:
        for name in dictionaries:
            yield f"Warning: {name} has no effect without a dictionary. Add --dictionary FILE."
        return
    unmatched = {name: Lexicon.of(dictionary) for name, dictionary in dictionaries.items()}
    batches, pairs = islice(texts, MAX_BATCHES), 0
    while unmatched and (text := next(batches, None)):
        pairs += len(text.source)
        unmatched = {name: terms for name, terms in unmatched.items() if not _matches(terms, text)}
    if pairs:
        for name in unmatched:
            yield (
                f"Warning: {name} matches nothing in {counted(pairs, 'sentence pair')}. "
                "Check its languages, its columns and its encoding."
            )


def missing_tree_warnings(method: AlignMethod) -> list[str]:
    """Return a warning if the method needs trees, which aligning outside a workspace lacks."""
    warning = (
        f"Warning: --aligner {method} needs trees, and aligning alone reads no trees, so these are "
        "the HMM's links. Give trees to `phrasemill run`, and export `links`."
    )
    return [warning] if method.needs_trees else []


def _matches(lexicon: Lexicon, text: Text) -> bool:
    """Return whether an entry links two words of some pair, or a thesaurus has any of its words."""
    source, target = normalized_tokens(text.source), normalized_tokens(text.target)
    if not len(lexicon.translations.item):
        return any(find_terms(lexicon.stems, side).first[-1] for side in (source, target))
    scores = similarities(lexicon, source, target, Grid.of(source.first, target.first))
    return bool(scores[[Kind.LISTED, Kind.PHRASE]].max() > MAX_SIMILARITY // 2)
