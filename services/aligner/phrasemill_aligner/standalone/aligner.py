"""The public class."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import closing
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TypeVar

from phrasemill.cores import cores
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.dictionaries import read_wordbooks
from phrasemill.formats.output import write_output
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, checked_pair
from phrasemill.languages import LanguagePair
from phrasemill.settings import AlignMethod, Symmetrization, strategies_named
from phrasemill.text.batch import BATCH_PAIRS
from phrasemill.threads import ordered_map
from phrasemill.words.saved import SavedModel
from phrasemill.words.wordbook import Wordbook
from phrasemill_aligner import advice
from phrasemill_aligner.batch import Means
from phrasemill_aligner.standalone.models import aligning_settings, load_model
from phrasemill_aligner.standalone.results import AlignedBatch, AlignedPair
from phrasemill_aligner.standalone.spool import Spool, cut_batches
from phrasemill_aligner.standalone.training import learn

File = str | PathLike[str]
Item = TypeVar("Item")
Choice = TypeVar("Choice", AlignMethod, Symmetrization)


class Aligner:
    """Word links for sentence pairs. Get one from `train` or `load`. Threads may share it.

    A pair's result depends only on the pair and the model, and is the same after saving.
    """

    def __init__(self, _model: SavedModel, _means: Means, /) -> None:
        self._model, self._means = _model, _means
        self._options = ReadOptions.of(_model.settings)

    @classmethod
    def train(
        cls,
        pairs: Iterable[tuple[str, str]],
        *,
        pair: str | None = None,
        tokenized: bool = False,
        dictionaries: Iterable[File] = (),
        thesauri: Iterable[File] = (),
        aligner: str = "hmm",
        strategies: Iterable[str] | None = None,
    ) -> "Aligner":
        """Reads `pairs` once, and leaves out, with a warning, those that it cannot use."""
        given = {
            "pair": None if pair is None else LanguagePair.parse(pair),
            "tokenized": tokenized,
            "aligner": _chosen(AlignMethod, aligner, "aligner"),
            "strategies": None if strategies is None else strategies_named(_many(strategies)),
        }
        settings = aligning_settings(None, given)
        books = read_wordbooks(_many(dictionaries), _many(thesauri), None, _warn, settings.pair)
        book = Wordbook.joined(books.values())
        means, usable = Means.of(book, settings), _usable(pairs, ReadOptions.of(settings))
        with closing(Spool(cut_batches(usable, settings))) as spool:
            counts = learn(lambda _: spool.texts(), means, cores())
            if not spool.pairs:
                raise PhrasemillError("There is no usable pair. Give (source, target) strings.")
            unmatched = advice.warnings(books, spool.texts(), has_dictionary=bool(book.terms))
            idle = advice.idle_strategies(settings.cascade, book)
            for message in (*unmatched, *idle, *advice.idle_without_trees(settings.aligner)):
                _warn(message.removeprefix("Warning: "))
        return cls(SavedModel(settings, counts, book), means)

    @classmethod
    def load(cls, path: File, *, tokenized: bool | None = None) -> "Aligner":
        """From a saved model or a workspace. Text is cut as it was in training, unless told."""
        model = load_model(Path(path))
        settings = aligning_settings(model.settings, {"tokenized": tokenized})
        for message in advice.idle_without_trees(settings.aligner):
            _warn(message.removeprefix("Warning: "))
        return cls(model._replace(settings=settings), Means.of(model.wordbook, settings))

    def save(self, path: File) -> None:
        """With its dictionaries, whole or not at all."""
        write_output(Path(path), [self._model.to_bytes()])

    def align(self, source: str, target: str, *, symmetrize: str | None = None) -> AlignedPair:
        return self._aligned([(source, target)], _heuristic(symmetrize))[0]

    def align_all(
        self, pairs: Iterable[tuple[str, str]], *, symmetrize: str | None = None
    ) -> Iterator[AlignedPair]:
        """One result for each pair, in order, on all cores. It reads some thousands ahead."""
        how, rest = _heuristic(symmetrize), iter(pairs)
        groups = iter(lambda: list(islice(rest, BATCH_PAIRS)), [])
        done = ordered_map(lambda group: self._aligned(group, how), groups, cores())
        return (one for group in done for one in group)

    def _aligned(
        self, pairs: list[tuple[str, str]], how: Symmetrization | None
    ) -> list[AlignedPair]:
        items = list(_checked(pairs, self._options))
        found = {i.line: AlignedPair(error=i.reason) for i in items if isinstance(i, Reject)}
        usable = (item for item in items if isinstance(item, Pair))
        for lines, text in cut_batches(usable, self._model.settings):
            batch = AlignedBatch.of(text, self._model.counts, self._means, how)
            found.update(zip(lines, batch.pairs(), strict=True))
        return [found[line] for line in range(len(items))]


def _checked(pairs: Iterable[tuple[str, str]], options: ReadOptions) -> Iterator[Pair | Reject]:
    for index, sides in enumerate(pairs):
        is_sequence = isinstance(sides, Iterable) and not isinstance(sides, str | Mapping | Set)
        if not is_sequence or [isinstance(side, str) for side in sides] != [True, True]:
            raise UsageError(f"A pair is two strings, source and target, and not {sides!r:.80}.")
        yield checked_pair("", Pair(index, *sides), options)


def _usable(pairs: Iterable[tuple[str, str]], options: ReadOptions) -> Iterator[Pair]:
    first, rejected = None, 0
    for item in _checked(pairs, options):
        if isinstance(item, Pair):
            yield item
        else:
            first, rejected = first or item, rejected + 1
    if first:
        _warn(f"Left out {rejected:,} of the pairs. The first is at {first.line}: {first.reason}.")


def _heuristic(name: str | None) -> Symmetrization | None:
    return None if name is None else _chosen(Symmetrization, name, "symmetrize")


def _chosen(kind: type[Choice], name: str, argument: str) -> Choice:
    if name not in set(kind):
        raise UsageError(f"`{argument}` cannot be {name!r}. Give one of {', '.join(kind)}.")
    return kind(name)


def _many(items: Iterable[Item]) -> Iterable[Item]:
    """One name where several may be given is not its letters."""
    return [items] if isinstance(items, str | PathLike) else items  # type: ignore[list-item]


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)
