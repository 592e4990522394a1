"""Tells of a dictionary or thesaurus that is of no use for the text in hand, or is missing."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice

from phrasemill.batch.text import Text
from phrasemill.settings import AlignMethod, Strategy
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.normalization import letters
from phrasemill_aligner.evidence.lexicon import Lexicon
from phrasemill_aligner.evidence.similarity import FULL, Kind, similarities
from phrasemill_aligner.evidence.terms import find_terms
from phrasemill_aligner.grid import Grid

MOST_BATCHES = 50


def coverage_warnings(
    books: Mapping[str, Dictionary], texts: Iterable[Text], *, has_dictionary: bool
) -> Iterator[str]:
    """The texts are cut, and are read only until every book has matched."""
    unmatched, pairs = {}, 0
    for name, book in books.items():
        if has_dictionary:
            unmatched[name] = Lexicon.of(book)
        else:
            yield f"Warning: {name} has no effect without a dictionary. Add --dictionary FILE."
    for text in islice(texts, MOST_BATCHES if unmatched else 0):
        pairs += len(text.source)
        unmatched = {name: one for name, one in unmatched.items() if not _matches(one, text)}
        if not unmatched:
            return
    for name in unmatched if pairs else ():
        yield (
            f"Warning: {name} matches nothing in {pairs:,} sentence pair{'s' * (pairs > 1)}. "
            "Check its languages, its columns and its encoding."
        )


def missing_tree_warnings(method: AlignMethod) -> list[str]:
    """For aligning outside a workspace."""
    warning = (
        f"Warning: --aligner {method} needs trees, and aligning alone reads no trees, so these are "
        "the HMM's links. Give trees to `phrasemill run`, and export `links`."
    )
    return [warning] * method.needs_trees


def unused_strategy_warnings(cascade: Collection[Strategy], book: Dictionary) -> list[str]:
    """A warning for those of the cascade's strategies that have nothing to read."""
    lacks = dict.fromkeys((Strategy.DICTIONARY, Strategy.OVERLAP), not book.terms)
    lacks[Strategy.THESAURUS] = not (book.terms and book.classes)
    if not (idle := [strategy for strategy in cascade if lacks.get(strategy)]):
        return []
    flags = ["--dictionary"] * (not book.terms)
    flags += ["--thesaurus"] * (Strategy.THESAURUS in idle and not book.classes)
    return [
        f"Warning: the cascade can link nothing by {', '.join(idle)}. Add {' and '.join(flags)}."
    ]


def _matches(lexicon: Lexicon, text: Text) -> bool:
    source, target = letters(text.source), letters(text.target)
    if not len(lexicon.translations.item):
        return any(find_terms(lexicon.stems, side).first[-1] for side in (source, target))
    found = similarities(lexicon, source, target, Grid.of(source.first, target.first))
    return bool(found[[Kind.LISTED, Kind.PHRASE]].max() > FULL // 2)
