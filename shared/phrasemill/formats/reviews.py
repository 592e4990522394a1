"""Saves a reviewer's work from the next export to the same file."""

import shutil
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from phrasemill.errors import PhrasemillError
from phrasemill.formats.spreadsheet import unguarded
from phrasemill.selection import ExportFormat, Selection
from phrasemill.text.phrase_ids import spelling

_WITH_VERDICTS = (ExportFormat.GLOSSARY, ExportFormat.INCONSISTENT, ExportFormat.VERDICTS)

Export = Callable[[ExportFormat, Selection], Iterable[bytes]]


def keep_review(path: Path | None, kind: ExportFormat, export: Export) -> list[str]:
    """Copy the file if it has verdicts that the workspace lacks. Returns what to tell."""
    if not (path and kind in _WITH_VERDICTS and str(path) != "-" and path.is_file()):
        return []
    from phrasemill.formats.lists import written_verdicts

    if not (written := written_verdicts(str(path))):
        return []
    lines = b"".join(export(ExportFormat.VERDICTS, Selection())).decode().split("\n")[1:-1]
    rows = (map(unguarded, line.split("\t")) for line in lines)
    stored = {(spelling(source), spelling(target)): verdict for source, target, verdict in rows}
    if all(stored.get((spelling(s), spelling(t)), "clear") == word for s, t, word in written):
        return []
    copies = (path.with_name(f"reviewed-{number}-{path.name}") for number in count(1))
    copy = next(one for one in copies if not one.exists())
    try:
        shutil.copy(path, copy)
    except OSError as error:
        raise PhrasemillError(
            f"{path} has verdicts that the workspace lacks, and cannot be copied: "
            f"{error.strerror}. Give the output another name."
        ) from error
    return [
        f"{path} had verdicts that the workspace lacks, so it is kept as {copy}. To store them, "
        "give that file to `phrasemill verdict load`."
    ]
