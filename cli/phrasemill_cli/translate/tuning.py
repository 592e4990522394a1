"""Reads the pairs that the translator is tuned on, and words the result."""

from collections.abc import Iterator
from itertools import islice

from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.translations import MAX_TUNING_PAIRS, TuningPair, TuningQuery, TuningReport
from phrasemill.formats.file_types import parse_columns
from phrasemill.formats.pairs import Pair
from phrasemill.formats.validation import read_usable
from phrasemill.plurals import counted
from phrasemill.settings import Settings, TranslationMethod
from phrasemill_cli.display.terminal import notify


def read_tuning_pairs(
    file: str,
    columns: str | None,
    encoding: str | None,
    settings: Settings,
    method: TranslationMethod,
) -> TuningQuery:
    """Read a file of any input format, up to as many pairs as tuning takes."""
    files = InputFiles(
        [file], encoding=encoding, columns=parse_columns(columns) if columns else None
    )

    def pairs() -> Iterator[TuningPair]:
        for source, _ in files.open(settings, notify):
            for item in read_usable(source):
                if isinstance(item, Pair):
                    yield TuningPair(source=item.source, target=item.target)
                else:
                    notify(f"Rejected {item}.")

    chosen = list(islice(pairs(), MAX_TUNING_PAIRS + 1))
    if len(chosen) > MAX_TUNING_PAIRS:
        notify(f"Tuning on the first {MAX_TUNING_PAIRS:,} pairs, which are plenty.")
    return TuningQuery(pairs=chosen[:MAX_TUNING_PAIRS], method=method)


def report_lines(report: TuningReport) -> Iterator[str]:
    pairs = counted(report.pairs, "pair")
    yield f"BLEU on {pairs}: {report.before:.2f} before, and {report.after:.2f} after."
    if report.skipped:
        yield f"Left out {report.skipped:,} that the workspace has, or that could not be parsed."
    is_better = report.after > report.before
    yield "The new weights are in use." if is_better else "The weights stay as they were."
