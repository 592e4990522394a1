"""Saves an export to a file, without destroying a review that the file holds."""

import os
import shutil
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from pathlib import Path

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.output.system_folder import check_folder, save_system
from phrasemill.api.reporter import Notify
from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.output import is_standard_output, write_output
from phrasemill.text.folding import ANY_LANGUAGE
from phrasemill.text.phrase_ids import spelling
from phrasemill.text.tokenizer import tidy
from phrasemill.verdicts import Judgement

_WITH_VERDICTS = (ExportFormat.GLOSSARY, ExportFormat.INCONSISTENT, ExportFormat.VERDICTS)
_SHEET_SUFFIXES = (".xlsx", ".csv", ".tsv")  # A glossary's name may be reused without its --format.

Reviews = set[tuple[str, str, str]]  # A source's spelling, a target's, and a verdict.


def save_export(
    path: Path | None,
    kind: ExportFormat,
    chunks: Iterable[bytes],
    read_verdicts: Callable[[], list[Judgement]],
    notify: Notify,
    *,
    is_gzipped: bool = False,
) -> None:
    """Write an export. The file that it replaces is kept if it has verdicts that are not stored."""
    if kind is ExportFormat.MOSES_SYSTEM:
        save_system(check_folder(path), chunks)
        return
    new = _unstored(path, read_verdicts) if path and _may_be_reviewed(path, kind) else set()
    if not path or new == set():
        write_output(path, chunks, is_gzipped=is_gzipped)
        return
    copy = _copy_aside(path)
    write_output(path, chunks, is_gzipped=is_gzipped)
    # A glossary may show a verdict beside another form of its term than the one that was judged.
    if new and kind in _WITH_VERDICTS and new <= (_read_reviews(path) or set()):
        copy.unlink()
    else:
        notify(
            f"{path} differed from the workspace's verdicts, so it is kept as {copy}. If it has a "
            "review of yours that is not yet stored, give it to `phrasemill verdict load`."
        )


def _may_be_reviewed(path: Path, kind: ExportFormat) -> bool:
    """Return whether the path is an existing file that could hold verdicts."""
    if is_standard_output(path) or not path.is_file() or not path.stat().st_size:
        return False
    from phrasemill.formats.review_lists import has_verdict_column

    is_sheet = path.suffix.lower() in _SHEET_SUFFIXES
    return kind in _WITH_VERDICTS or (is_sheet and has_verdict_column(str(path)))


def _unstored(path: Path, read_verdicts: Callable[[], list[Judgement]]) -> Reviews | None:
    """Return the file's verdicts that the workspace lacks, or None if it cannot be read."""
    if not (in_file := _read_reviews(path)):
        return in_file
    rows = _normalize((j.source, j.target, j.verdict) for j in read_verdicts())
    stored = {(source, target): verdict for source, target, verdict in rows}
    return {(s, t, verdict) for s, t, verdict in in_file if stored.get((s, t), "clear") != verdict}


def _read_reviews(path: Path) -> Reviews | None:
    """Return a file's verdicts, or None if it cannot be read."""
    from phrasemill.formats.review_lists import reviewed_rows

    try:
        return _normalize(reviewed_rows(str(path)))
    except PhrasemillError:
        return None


def _normalize(rows: Iterable[Iterable[str]]) -> Reviews:
    """Return rows with their phrases spelled so that case and segmentation do not matter."""
    key = partial(spelling, folding=ANY_LANGUAGE)
    return {(key(tidy(s)), key(tidy(t)), verdict) for s, t, verdict in rows}


def _copy_aside(path: Path) -> Path:
    """Copy a file to the first free name of the form `reviewed-N-NAME`, and return that."""
    names = (path.with_name(f"reviewed-{number}-{path.name}") for number in count(1))
    try:
        return Path(shutil.copy(path, next(name for name in names if not os.path.lexists(name))))
    except OSError as error:
        raise PhrasemillError(
            f"{path} may have a review that is not yet stored, and cannot be copied: "
            f"{error.strerror}. Give the output another name."
        ) from error
