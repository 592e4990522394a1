"""The public class."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import closing
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TypeVar

from phrasemill.batch.text import BATCH_PAIRS
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.formats.files.output import write_output
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, checked_pair
from phrasemill.languages import LanguagePair
from phrasemill.settings import AlignMethod, Symmetrization, strategies_named
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_aligner import dictionary_coverage
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.standalone.model_loading import aligner_settings, load_model
from phrasemill_aligner.standalone.results import AlignedBatch, AlignedPair
from phrasemill_aligner.standalone.spool import Spool, tokenized_batches
from phrasemill_aligner.standalone.training import learn

File = str | PathLike[str]
Item = TypeVar("Item")
Choice = TypeVar("Choice", AlignMethod, Symmetrization)


class Aligner:
    """Word links for sentence pairs. Get one from `train` or `load`. Threads may share it.

    A pair's result depends only on the pair and the model, and is the same after saving.
    """

    def __init__(self, _model: SavedModel, _means: AlignerResources, /) -> None:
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
        settings = aligner_settings(None, given)
        books = read_dictionaries(_many(dictionaries), _many(thesauri), None, _warn, settings.pair)
        book = Dictionary.joined(books.values())
        means, usable = (
            AlignerResources.of(book, settings),
            _usable(pairs, ReadOptions.of(settings)),
        )
        with closing(Spool(tokenized_batches(usable, settings))) as spool:
            counts = learn(lambda _: spool.texts(), means, cores())
            if not spool.pairs:
                raise PhrasemillError("There is no usable pair. Give (source, target) strings.")
            unmatched = dictionary_coverage.coverage_warnings(
                books, spool.texts(), has_dictionary=bool(book.terms)
            )
            idle = dictionary_coverage.unused_strategy_warnings(settings.cascade, book)
            for message in (
                *unmatched,
                *idle,
                *dictionary_coverage.missing_tree_warnings(settings.aligner),
            ):
                _warn(message.removeprefix("Warning: "))
        return cls(SavedModel(settings, counts, book), means)

    @classmethod
    def load(cls, path: File, *, tokenized: bool | None = None) -> "Aligner":
        """From a saved model or a workspace. Text is cut as it was in training, unless told."""
        model = load_model(Path(path))
        settings = aligner_settings(model.settings, {"tokenized": tokenized})
        for message in dictionary_coverage.missing_tree_warnings(settings.aligner):
            _warn(message.removeprefix("Warning: "))
        return cls(
            model._replace(settings=settings), AlignerResources.of(model.dictionary, settings)
        )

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
        for lines, text in tokenized_batches(usable, self._model.settings):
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
