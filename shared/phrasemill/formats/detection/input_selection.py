"""The choice and opening of the usable inputs in a file, folder, archive or workbook."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

from phrasemill.errors import NothingToReadError, UsageError
from phrasemill.formats.detection.file_discovery import FileGroup
from phrasemill.formats.detection.file_format import Content, plain_table
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.keyed.pairing import KeyedFile, bundles, paired_document
from phrasemill.formats.languages.identification import script_mismatch
from phrasemill.formats.localization.document import Document
from phrasemill.formats.localization.reader import DocumentInput, requested_languages
from phrasemill.formats.pairs import Input, Pair, ReadOptions
from phrasemill.formats.parallel_files import ParallelFiles, side_from_path
from phrasemill.formats.tabular.reader import TableInput
from phrasemill.formats.tabular.rows import Table
from phrasemill.formats.validation import read_usable

_PREVIEW_LINES = 200  # Lines whose scripts are checked.
_MAX_SKIPPED_SHOWN = 20  # The rest are only counted.


def open_parallel(first: TextFile, second: TextFile, options: ReadOptions) -> ParallelFiles:
    """Open two files of one column each as the source and target of one input."""
    if options.aligned:
        raise UsageError(
            "--aligned reads one file of three columns: source, target and links. "
            f"Join {first.name}, {second.name} and the links with `paste`."
        )
    if options.columns:
        raise UsageError(
            f"--columns does not apply to {first.name} and {second.name}, which have "
            "one column each. Name the source's file first."
        )
    return ParallelFiles(first, second, options)


def open_bundle(bundle: Sequence[KeyedFile], options: ReadOptions) -> list[Input]:
    """Open the keyed files of the two languages, among those that have the same messages."""
    wanted = requested_languages(bundle[0].name, options)
    return [DocumentInput(paired_document(bundle, wanted), options)]


def open_content(content: Content, options: ReadOptions) -> list[Input]:
    """Open a recognized file. A workbook may give an input for each sheet."""
    if isinstance(content, Document):
        return [DocumentInput(content, options)]
    if isinstance(content, KeyedFile):
        return open_bundle([content], options)
    tables = [plain_table(content, options)] if isinstance(content, TextFile) else content
    return [TableInput(tables[0], options)] if len(tables) == 1 else _open_sheets(tables, options)


def _open_sheets(sheets: Sequence[Table], options: ReadOptions) -> list[Input]:
    """Open a workbook's usable sheets. If some have a header, the others are taken for notes."""
    skipped: list[str] = []
    inputs: list[Input] = []
    for sheet in sheets:
        inputs += _try_open(partial(open_content, [sheet], options), options, skipped)
    if titled := [s for s in inputs if isinstance(s, TableInput) and s.header]:
        untitled = (source for source in inputs if source not in titled)
        skipped += [f"{source.name} has no header, as other sheets do." for source in untitled]
    return _report_skipped(list(titled or inputs), "The workbook", skipped)


def open_group(group: FileGroup, options: ReadOptions) -> list[Input]:
    """Open one named file, or the usable files in a folder or an archive.

    Among those, keyed files and files of one column are paired by their names.
    """
    if group.skipped is None:
        return open_content(group.contents[0], options)
    skipped = list(group.skipped)
    by_stem: dict[str, list[TextFile]] = defaultdict(list)
    inputs: list[Input] = []
    for content in group.contents:
        if isinstance(content, TextFile):
            _, stem = side_from_path(content.name, options.pair)
            by_stem[stem if len(group.contents) > 2 else ""].append(content)
        elif not isinstance(content, KeyedFile):
            inputs += _try_open(partial(open_content, content, options), options, skipped)
    for bundle in bundles([c for c in group.contents if isinstance(c, KeyedFile)]):
        inputs += _try_open(partial(open_bundle, bundle, options), options, skipped)
    for texts in by_stem.values():
        if len(texts) == 2:
            inputs += _try_open(partial(_open_both, texts, options), options, skipped)
        else:
            skipped += [f"{text.name} has one column, and no file beside it." for text in texts]
    return _report_skipped(inputs, group.name, skipped)


def _open_both(texts: list[TextFile], options: ReadOptions) -> list[Input]:
    return [open_parallel(texts[0], texts[1], options)]


def _try_open(
    open_file: Callable[[], list[Input]], options: ReadOptions, reasons: list[str]
) -> list[Input]:
    """Open inputs that the user did not name one by one, if they look like the language pair.

    Otherwise add the cause to `reasons`, and return no input.
    """
    try:
        opened = open_file()
        for source in opened:
            next(item for item in read_usable(source) if isinstance(item, Pair))
            header = source.header if isinstance(source, TableInput) else None
            names_languages = isinstance(source, DocumentInput) or (header and header.languages)
            if not names_languages and (warning := script_warning(source, options)):
                raise NothingToReadError(f"{source.name}: {warning}.")
    except NothingToReadError as error:
        reasons.append(str(error))
        return []
    return opened


def _report_skipped(inputs: list[Input], container: str, skipped: list[str]) -> list[Input]:
    """Add the reasons for skipping files to the first input's notes, or raise if there is none."""
    shown = skipped[:_MAX_SKIPPED_SHOWN]
    more = [f"And {len(skipped) - len(shown):,} more."] if len(skipped) > len(shown) else []
    if not inputs:
        raise NothingToReadError("\n".join([f"{container} has no usable pair.", *shown, *more]))
    inputs[0].notes += [f"beside it, passed over: {reason.rstrip('.')}" for reason in shown + more]
    return inputs


def script_warning(source: Input, options: ReadOptions) -> str | None:
    """Return a warning if an input's first pairs are not in their languages' scripts."""
    pairs = [item for item in islice(source.read(), _PREVIEW_LINES) if isinstance(item, Pair)]
    return script_mismatch([p.source for p in pairs], [p.target for p in pairs], options.pair)
