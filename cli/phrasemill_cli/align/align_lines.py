"""Does the work of `align`: trains or loads a model, and prints links for each line."""

import io
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import cast

from phrasemill.api.configuration import ConfigSpec
from phrasemill.batch.text import Text
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import Columns, InputFormat
from phrasemill.formats.files.output import write_output
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Input, Pair, ReadOptions, Reject
from phrasemill.formats.streams import pipe
from phrasemill.formats.validation import no_pairs_error
from phrasemill.numeric.kernel_cache import on_first_compile
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.plurals import counted
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill.text.custom.models import NO_MODELS
from phrasemill.text.dictionary import Dictionary, unused_strategy_warnings
from phrasemill.text.tokenizer import check_segmenters
from phrasemill.word_model.passes import PASS_TITLES, Pass
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_aligner.dictionary_coverage import coverage_warnings, missing_tree_warnings
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.standalone.model_loading import aligner_settings, load_encoder, load_model
from phrasemill_aligner.standalone.results import AlignedBatch
from phrasemill_aligner.standalone.spool import (
    NumberedBatch,
    Spool,
    encoded_batches,
    tokenized_batches,
)
from phrasemill_aligner.standalone.training import train_model
from phrasemill_cli.align.link_output import LineSequencer, LinkFormat
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import COMPILING_NOTE, notify

MAX_REJECTS_SHOWN = 20  # For each file. The rest are only counted.
_ENCODING = "Running the encoder"


class LineAligner:
    """Prints the links of each input line, under a saved model or one trained on the input."""

    def __init__(
        self,
        spec: ConfigSpec,
        model_path: Path | None,
        save_path: Path | None,
        link_format: LinkFormat,
        threads: int | None,
        model_cap: int,
    ) -> None:
        """Load any model and dictionaries, and warn of settings that will have no effect."""
        keep_freed_memory()
        on_first_compile(lambda: notify(COMPILING_NOTE))
        self._model_path, self._save_path = model_path, save_path
        self._encoding = spec.encoding
        self._format = link_format
        self._threads = threads or cores()
        self._model_cap = model_cap
        saved = load_model(model_path) if model_path else None
        self._settings = aligner_settings(saved.settings if saved else None, spec.settings)
        given = spec.read_models(self._settings, notify)
        self._models = (saved.models if saved else NO_MODELS)._replace(**given)
        notify(*check_segmenters(self._settings, self._models.trained_sides))
        self._settings, self._encoder = load_encoder(self._settings, notify)
        self._dictionaries = spec.read_dictionaries(self._settings.pair, notify)
        stored = [saved.dictionary] if saved else []
        self._merged = Dictionary.merge([*stored, *self._dictionaries.values()])
        notify(*unused_strategy_warnings(self._settings.cascade, self._merged))
        notify(*missing_tree_warnings(self._settings.aligner))
        self._resources = AlignerResources.of(self._merged, self._settings)
        self._counts = saved.counts if saved else Counts.empty()
        self._output = LineSequencer(link_format)
        self._line_count = 0  # Of the files that have been read to their end.

    def align(self, names: list[str], columns: Columns | None, format: InputFormat | None) -> None:
        """Align the named files. With a saved model, a plain pipe is answered as it arrives."""
        # Whoever reads the links takes the first column for the source.
        options = ReadOptions.from_settings(self._settings)._replace(
            encoding=self._encoding, columns=columns, format=format, keeps_order=True
        )
        stdin = cast(io.BufferedReader, sys.stdin.buffer)
        is_piped = self._model_path and names == [pipe.NAME] and format in (None, InputFormat.TSV)
        if is_piped and pipe.is_plain_pipe(stdin):
            self._align_pipe(pipe.read_available(stdin, options))
        else:
            self._align_files(open_inputs(names, options))

    def _align_pipe(self, arrivals: Iterable[tuple[list[Pair | Reject], int]]) -> None:
        """Print each line's links as soon as it has come. An arrival ends with its last number."""
        self._save_model()
        for items, last in arrivals:
            for item in items:
                if isinstance(item, Reject):
                    notify(f"Left empty {item}.")
                    self._output.add_reject(item)
            pairs = (item for item in items if isinstance(item, Pair))
            batches = tokenized_batches(pairs, self._settings, self._models)
            batches = encoded_batches(batches, self._encoder, self._threads)
            lines = [line for batch in batches for line in self._align_batch(batch)]
            write_output(None, [self._output.lines_up_to(last, lines)])

    def _align_files(self, sources: list[Input]) -> None:
        """Read all the input, train on it unless a model was loaded, and print its links."""
        with self._spooled(sources) as spool:
            if not self._model_path:
                display = Display()
                texts = partial(_texts_with_progress, spool, display)
                with display.progress():
                    self._counts = train_model(
                        texts, self._resources, self._threads, self._model_cap
                    )
            deque(spool, maxlen=0)  # Read to the end, so that any error shows before any link.
            has_terms = bool(self._merged.terms)
            notify(*coverage_warnings(self._dictionaries, spool.texts(), has_dictionary=has_terms))
            self._save_model()
            batches = ordered_map(self._align_batch, spool, self._threads)
            write_output(None, (self._output.lines_up_to(lines[-1][0], lines) for lines in batches))
        write_output(None, [self._output.lines_up_to(self._line_count)])

    @contextmanager
    def _spooled(self, sources: list[Input]) -> Iterator[Spool]:
        """Yield the input's batches, with the similarities of any encoder."""
        batches = tokenized_batches(self._read_pairs(sources), self._settings, self._models)
        with closing(Spool(batches)) as spool:
            if not self._encoder:
                yield spool
                return
            deque(spool, maxlen=0)  # So that any error in the input shows before the slow work.
            with closing(Spool(encoded_batches(spool, self._encoder, self._threads))) as encoded:
                with (display := Display()).progress():
                    display.advance(_ENCODING, spool.pair_count, 0)
                    for batch in encoded:
                        display.advance(_ENCODING, spool.pair_count, len(batch.lines))
                yield encoded

    def _read_pairs(self, sources: list[Input]) -> Iterator[Pair]:
        """Yield the pairs, numbered as if the files were one, and report the rejected lines."""
        for source in sources:
            if (lines := source.line_count()) is None:
                raise UsageError(
                    f"`align` answers line for line, and {source.name} has no pair on each line. "
                    "Give it what `phrasemill read` prints."
                )
            notify(*(f"{source.name}: {note}." for note in source.notes))
            pairs = rejects = 0
            first_reject = None
            for item in source.read():
                if isinstance(item, Pair):
                    pairs += 1
                    yield Pair(self._line_count + item.line, item.source, item.target)
                    continue
                self._output.add_reject(item._replace(line=self._line_count + item.line))
                first_reject = first_reject or item
                rejects += 1
                if rejects <= MAX_REJECTS_SHOWN:
                    notify(f"Left empty {item}.")
            if not pairs and (first_reject or not self._model_path):
                raise no_pairs_error(source, first_reject)
            if rejects > MAX_REJECTS_SHOWN:
                more = counted(rejects - MAX_REJECTS_SHOWN, "more line")
                notify(f"Left empty {more} of {source.name}; --json gives each reason.")
            self._line_count += lines

    def _align_batch(self, batch: NumberedBatch) -> list[tuple[int, str]]:
        """Return each pair's line number and line of output."""
        links = AlignedBatch.of(batch.text, self._counts, self._resources, self._format.symmetrize)
        return list(zip(batch.lines, self._format.lines(links), strict=True))

    def _save_model(self) -> None:
        if self._save_path:
            model = SavedModel(self._settings, self._counts, self._merged, self._models)
            write_output(self._save_path, [model.to_bytes()])


def _texts_with_progress(spool: Spool, display: Display, pass_: Pass) -> Iterator[Text]:
    """Yield the texts for a pass. The first pass reads the input, so it can show no total."""
    if not (total := spool.pair_count):
        display.wait(PASS_TITLES[pass_])
    for text in spool.texts():
        yield text
        if total:
            display.advance(PASS_TITLES[pass_], total, len(text.source))
