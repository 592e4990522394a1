"""Saves an export to a file, without destroying a review that the file holds."""

import os
import shutil
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.reporter import Notify
from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.output import is_standard_output, write_output
from phrasemill.text.phrase_ids import spelling
from phrasemill.text.tokenizer import tidy
from phrasemill.verdicts import Judgement

_WITH_VERDICTS = (ExportFormat.GLOSSARY, ExportFormat.INCONSISTENT, ExportFormat.VERDICTS)
_SHEETS = (".xlsx", ".csv", ".tsv")  # Such a name may be given again with its format forgotten.

Marks = set[tuple[str, str, str]]  # A source's spelling, a target's, and a verdict.


def save_export(
    path: Path | None,
    kind: ExportFormat,
    chunks: Iterable[bytes],
    read_verdicts: Callable[[], list[Judgement]],
    notify: Notify,
) -> None:
    """Write an export. The file that it replaces is kept if it has verdicts that are not stored."""
    new = _new_marks(path, read_verdicts) if path and _may_be_reviewed(path, kind) else set()
    if not path or new == set():
        write_output(path, chunks)
        return
    copy = _copy(path)
    write_output(path, chunks)
    # A glossary may show a verdict beside another form of its term than the one that was judged.
    if new and kind in _WITH_VERDICTS and new <= (_marks(path) or set()):
        copy.unlink()
    else:
        notify(
            f"{path} differed from the workspace's verdicts, so it is kept as {copy}. If it has a "
            "review of yours that is not yet stored, give it to `phrasemill verdict load`."
        )


def _may_be_reviewed(path: Path, kind: ExportFormat) -> bool:
    if is_standard_output(path) or not path.is_file() or not path.stat().st_size:
        return False
    from phrasemill.formats.review_lists import has_verdict_column

    is_sheet = path.suffix.lower() in _SHEETS
    return kind in _WITH_VERDICTS or (is_sheet and has_verdict_column(str(path)))


def _new_marks(path: Path, read_verdicts: Callable[[], list[Judgement]]) -> Marks | None:
    """Those that the workspace lacks. None if there is no telling."""
    if not (marks := _marks(path)):
        return marks
    rows = _spelt((one.source, one.target, one.verdict) for one in read_verdicts())
    stored = {(source, target): verdict for source, target, verdict in rows}
    return {mark for mark in marks if stored.get(mark[:2], "clear") != mark[2]}


def _marks(path: Path) -> Marks | None:
    from phrasemill.formats.review_lists import reviewed_rows

    try:
        return _spelt(reviewed_rows(str(path)))
    except PhrasemillError:
        return None


def _spelt(rows: Iterable[Iterable[str]]) -> Marks:
    return {(spelling(tidy(s)), spelling(tidy(t)), verdict) for s, t, verdict in rows}


def _copy(path: Path) -> Path:
    names = (path.with_name(f"reviewed-{number}-{path.name}") for number in count(1))
    try:
        return Path(shutil.copy(path, next(name for name in names if not os.path.lexists(name))))
    except OSError as error:
        raise PhrasemillError(
            f"{path} may have a review that is not yet stored, and cannot be copied: "
            f"{error.strerror}. Give the output another name."
        ) from error
