"""What `align` does: train or load, and then answer each line."""

import io
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

from phrasemill.api.configuration import ConfigSpec
from phrasemill.batch.text import Text
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import Columns, InputFormat
from phrasemill.formats.files.output import write_output
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Input, Pair, ReadOptions, Reject
from phrasemill.formats.streams import pipe
from phrasemill.formats.validation import no_usable_pair
from phrasemill.numeric.kernel_cache import on_first_compile
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill.text.dictionary import Dictionary, unused_strategy_warnings
from phrasemill.text.plurals import counted
from phrasemill.text.tokenizer import check_segmenters
from phrasemill.word_model.passes import LEARNING_LABELS, Pass
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_aligner.dictionary_coverage import coverage_warnings, missing_tree_warnings
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.standalone.model_loading import aligner_settings, load_model
from phrasemill_aligner.standalone.results import AlignedBatch
from phrasemill_aligner.standalone.spool import NumberedBatch, Spool, tokenized_batches
from phrasemill_aligner.standalone.training import train_model
from phrasemill_cli.align.link_output import LineKeeper, Showing
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import COMPILING_NOTE, notify

# Of a file's rejected lines. The rest are counted.
REJECTS_SHOWN = 20


class Reading(NamedTuple):
    names: list[str]
    encoding: str | None
    columns: Columns | None
    format: InputFormat | None


@dataclass(frozen=True)
class Job:
    reading: Reading
    spec: ConfigSpec
    model: Path | None
    save_model: Path | None
    showing: Showing
    threads: int | None
    model_cap: int


def perform(job: Job) -> None:
    keep_freed_memory()
    on_first_compile(lambda: notify(COMPILING_NOTE))
    work = _Work(job)
    names, encoding, columns, kind = job.reading
    # Whoever reads the links takes the first column for the source.
    options = ReadOptions.from_settings(work.settings)._replace(
        encoding=encoding, columns=columns, format=kind, keeps_order=True
    )
    stdin = cast(io.BufferedReader, sys.stdin.buffer)
    is_piped = job.model and names == [pipe.NAME] and kind in (None, InputFormat.TSV)
    if is_piped and pipe.is_plain_pipe(stdin):
        work.answer(pipe.read_available(stdin, options))
    else:
        work.align(open_inputs(names, options))


class _Work:
    def __init__(self, job: Job) -> None:
        self._job, self._threads = job, job.threads or cores()
        loaded = load_model(job.model) if job.model else None
        self.settings = aligner_settings(loaded.settings if loaded else None, job.spec.settings)
        for note in check_segmenters(self.settings):
            notify(note)
        self._books = job.spec.read_dictionaries(self.settings.pair, notify)
        self._book = Dictionary.merge(
            [*([loaded.dictionary] if loaded else []), *self._books.values()]
        )
        for warning in (
            *unused_strategy_warnings(self.settings.cascade, self._book),
            *missing_tree_warnings(self.settings.aligner),
        ):
            notify(warning)
        self._means = AlignerResources.of(self._book, self.settings)
        self._counts = loaded.counts if loaded else Counts.empty()
        self._keeper, self._lines = LineKeeper(job.showing), 0

    def answer(self, arrivals: Iterable[tuple[list[Pair | Reject], int]]) -> None:
        """Each line as soon as it has come."""
        self._save()
        for items, last in arrivals:
            for item in items:
                if isinstance(item, Reject):
                    notify(f"Left empty {item}.")
                    self._keeper.note(item)
            pairs = (item for item in items if isinstance(item, Pair))
            made = [
                line for b in tokenized_batches(pairs, self.settings) for line in self._aligned(b)
            ]
            write_output(None, [self._keeper.up_to(last, made)])

    def align(self, sources: list[Input]) -> None:
        with closing(Spool(tokenized_batches(self._pairs(sources), self.settings))) as spool:
            if not self._job.model:
                display = Display()
                with display.progress():
                    texts = partial(_watched, spool, display)
                    self._counts = train_model(
                        texts, self._means, self._threads, self._job.model_cap
                    )
            deque(spool, maxlen=0)  # So that whatever makes a file unusable shows before any link.
            for warning in coverage_warnings(
                self._books, spool.texts(), has_dictionary=bool(self._book.terms)
            ):
                notify(warning)
            self._save()
            done = ordered_map(self._aligned, spool, self._threads)
            write_output(None, (self._keeper.up_to(made[-1][0], made) for made in done))
        write_output(None, [self._keeper.up_to(self._lines)])

    def _pairs(self, sources: list[Input]) -> Iterator[Pair]:
        """Numbered as if the files were one."""
        for source in sources:
            if (lines := source.line_count()) is None:
                raise UsageError(
                    f"`align` answers line for line, and {source.name} has no pair on each line. "
                    "Give it what `phrasemill read` prints."
                )
            for note in source.notes:
                notify(f"{source.name}: {note}.")
            pairs, rejects, first = 0, 0, None
            for item in source.read():
                if isinstance(item, Pair):
                    pairs += 1
                    yield Pair(self._lines + item.line, item.source, item.target)
                    continue
                self._keeper.note(item._replace(line=self._lines + item.line))
                first, rejects = first or item, rejects + 1
                if rejects <= REJECTS_SHOWN:
                    notify(f"Left empty {item}.")
            if not pairs and (first or not self._job.model):
                raise no_usable_pair(source, first)
            if rejects > REJECTS_SHOWN:
                more = counted(rejects - REJECTS_SHOWN, "more line")
                notify(f"Left empty {more} of {source.name}; --json gives each reason.")
            self._lines += lines

    def _aligned(self, batch: NumberedBatch) -> list[tuple[int, str]]:
        showing = self._job.showing
        aligned = AlignedBatch.of(batch.text, self._counts, self._means, showing.symmetrize)
        return list(zip(batch.lines, showing.lines(aligned), strict=True))

    def _save(self) -> None:
        if self._job.save_model:
            model = SavedModel(self.settings, self._counts, self._book)
            write_output(self._job.save_model, [model.to_bytes()])


def _watched(spool: Spool, display: Display, step: Pass) -> Iterator[Text]:
    """The first pass reads the input, and so does not know its size."""
    if not (total := spool.pair_count):
        display.wait(LEARNING_LABELS[step])
    for text in spool.texts():
        yield text
        if total:
            display.advance(LEARNING_LABELS[step], total, len(text.source))
