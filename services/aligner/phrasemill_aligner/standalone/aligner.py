"""The public `Aligner` class."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import closing
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TypeVar

from phrasemill.api.configuration import ConfigSpec
from phrasemill.encoder.encoder import Encoder
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.formats.files.output import write_output
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.languages import LanguagePair
from phrasemill.settings import (
    BATCH_PAIRS,
    AlignMethod,
    Settings,
    Symmetrization,
    model_name,
    parse_strategies,
)
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill.text.custom.models import TokenizerModels
from phrasemill.text.dictionary import Dictionary, unused_strategy_warnings
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_aligner.dictionary_coverage import coverage_warnings, missing_tree_warnings
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.standalone.model_loading import aligner_settings, load_encoder, load_model
from phrasemill_aligner.standalone.results import AlignedBatch, AlignedPair
from phrasemill_aligner.standalone.spool import Spool, encoded_batches, tokenized_batches
from phrasemill_aligner.standalone.training import train_model

File = str | PathLike[str]
Item = TypeVar("Item")
Choice = TypeVar("Choice", AlignMethod, Symmetrization)


class Aligner:
    """A word aligner for sentence pairs. Get one from `train` or `load`. Threads may share it.

    A pair's result depends only on the pair and the model, and is the same after saving.
    """

    def __init__(
        self, _model: SavedModel, _resources: AlignerResources, _encoder: Encoder | None = None, /
    ) -> None:
        self._model, self._resources, self._encoder = _model, _resources, _encoder
        self._options = ReadOptions.from_settings(_model.settings)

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
        encoder: File | None = None,
        source_segmenter: File | Iterable[File] = (),
        target_segmenter: File | Iterable[File] = (),
        source_ner: File | None = None,
        target_ner: File | None = None,
    ) -> "Aligner":
        """Train an aligner on (source, target) strings.

        `pairs` is read once. Those that cannot be used are left out, with a warning.
        `encoder` is a pretrained multilingual encoder's name on Hugging Face, or its folder. A
        segmenter is a trained one, a katakana lexicon or a list of words, or several of those.
        """
        options = {
            "pair": None if pair is None else LanguagePair.parse(pair),
            "tokenized": tokenized,
            "aligner": _parse_choice(AlignMethod, aligner, "aligner"),
            "strategies": None if strategies is None else parse_strategies(_many(strategies)),
            "encoder": _encoder_name(encoder),
        }
        settings, own_encoder = load_encoder(aligner_settings(None, options), _warn_if_warning)
        files = read_dictionaries(_many(dictionaries), _many(thesauri), None, _warn, settings.pair)
        merged = Dictionary.merge(files.values())
        given = source_segmenter, target_segmenter, source_ner or (), target_ner or ()
        models = _read_models(given, settings)
        resources = AlignerResources.of(merged, settings)
        usable = _usable_pairs(pairs, ReadOptions.from_settings(settings))
        batches = encoded_batches(tokenized_batches(usable, settings, models), own_encoder, cores())
        with closing(Spool(batches)) as spool:
            counts = train_model(lambda _: spool.texts(), resources, cores())
            if not spool.pair_count:
                raise PhrasemillError("There is no usable pair. Give (source, target) strings.")
            unmatched = coverage_warnings(files, spool.texts(), has_dictionary=bool(merged.terms))
            unused = unused_strategy_warnings(settings.cascade, merged)
            for message in (*unmatched, *unused, *missing_tree_warnings(settings.aligner)):
                _warn(message.removeprefix("Warning: "))
        return cls(SavedModel(settings, counts, merged, models), resources, own_encoder)

    @classmethod
    def load(
        cls, path: File, *, tokenized: bool | None = None, encoder: File | None = None
    ) -> "Aligner":
        """Load an aligner from a saved model or a workspace.

        Text is tokenized as it was in training, unless `tokenized` says otherwise. Any encoder of
        the training is used, unless `encoder` names another or is "none".
        """
        model = load_model(Path(path))
        given = {"tokenized": tokenized, "encoder": _encoder_name(encoder)}
        settings = aligner_settings(model.settings, given)
        settings, own_encoder = load_encoder(settings, _warn_if_warning)
        for message in missing_tree_warnings(settings.aligner):
            _warn(message.removeprefix("Warning: "))
        resources = AlignerResources.of(model.dictionary, settings)
        return cls(model._replace(settings=settings), resources, own_encoder)

    def save(self, path: File) -> None:
        """Write the model and its resources to a file, whole or not at all."""
        write_output(Path(path), [self._model.to_bytes()])

    def align(self, source: str, target: str, *, symmetrize: str | None = None) -> AlignedPair:
        """Align one sentence pair. `symmetrize` names a heuristic, such as `grow-diag-final`."""
        return self._align_group([(source, target)], _parse_heuristic(symmetrize))[0]

    def align_all(
        self, pairs: Iterable[tuple[str, str]], *, symmetrize: str | None = None
    ) -> Iterator[AlignedPair]:
        """Yield one result for each pair, in order.

        This uses all cores, and reads some thousands of pairs ahead.
        """
        heuristic = _parse_heuristic(symmetrize)
        remaining = iter(pairs)
        groups = iter(lambda: list(islice(remaining, BATCH_PAIRS)), [])
        aligned = ordered_map(lambda group: self._align_group(group, heuristic), groups, cores())
        return (pair for group in aligned for pair in group)

    def _align_group(
        self, pairs: list[tuple[str, str]], heuristic: Symmetrization | None
    ) -> list[AlignedPair]:
        """Align a list of pairs. A pair that cannot be used gets a result with an `error`."""
        items = list(_check_pairs(pairs, self._options))
        results = {i.line: AlignedPair(error=i.reason) for i in items if isinstance(i, Reject)}
        usable = (item for item in items if isinstance(item, Pair))
        batches = tokenized_batches(usable, self._model.settings, self._model.models)
        for lines, text in encoded_batches(batches, self._encoder):
            batch = AlignedBatch.of(text, self._model.counts, self._resources, heuristic)
            results.update(zip(lines, batch.pairs(), strict=True))
        return [results[line] for line in range(len(items))]


def _check_pairs(pairs: Iterable[tuple[str, str]], options: ReadOptions) -> Iterator[Pair | Reject]:
    """Yield each pair, numbered from 0, or its rejection. Raise if one is not two strings."""
    for index, sides in enumerate(pairs):
        is_sequence = isinstance(sides, Iterable) and not isinstance(sides, str | Mapping | Set)
        if not is_sequence or [isinstance(side, str) for side in sides] != [True, True]:
            raise UsageError(f"A pair is two strings, source and target, and not {sides!r:.80}.")
        yield check_pair("", Pair(index, *sides), options)


def _usable_pairs(pairs: Iterable[tuple[str, str]], options: ReadOptions) -> Iterator[Pair]:
    """Yield the usable pairs, and then warn once about any others."""
    first, rejected = None, 0
    for item in _check_pairs(pairs, options):
        if isinstance(item, Pair):
            yield item
        else:
            first = first or item
            rejected += 1
    if first:
        _warn(f"Left out {rejected:,} of the pairs. The first is at {first.line}: {first.reason}.")


def _read_models(given: Iterable[File | Iterable[File]], settings: Settings) -> TokenizerModels:
    """Read the files for each field of `TokenizerModels`, in order."""
    paths = ([Path(file) for file in _many(files)] for files in given)  # type: ignore[arg-type]
    named = {
        name: files for name, files in zip(TokenizerModels._fields, paths, strict=True) if files
    }
    return TokenizerModels(**ConfigSpec(models=named).read_models(settings, _warn))


def _parse_heuristic(name: str | None) -> Symmetrization | None:
    return None if name is None else _parse_choice(Symmetrization, name, "symmetrize")


def _parse_choice(kind: type[Choice], name: str, argument: str) -> Choice:
    """Return the member of `kind` with this name, or raise an error that lists the choices."""
    if name not in set(kind):
        raise UsageError(f"`{argument}` cannot be {name!r}. Give one of {', '.join(kind)}.")
    return kind(name)


def _encoder_name(encoder: File | None) -> str | None:
    """Return an encoder's name as the settings keep it. A path is always taken for a folder."""
    if isinstance(encoder, PathLike):
        encoder = str(Path(encoder).absolute())
    return None if encoder is None else model_name(encoder)


def _many(items: Iterable[Item]) -> Iterable[Item]:
    """Wrap a lone string or path in a list, so that it is not iterated letter by letter."""
    return [items] if isinstance(items, str | PathLike) else items  # type: ignore[list-item]


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def _warn_if_warning(message: str) -> None:
    """Pass on a warning of the commands, and none of their notes."""
    if message.startswith("Warning: "):
        warnings.warn(message.removeprefix("Warning: "), stacklevel=5)
