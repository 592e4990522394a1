"""Makes inputs of recognized files, and chooses among those that nobody named one by one."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

from phrasemill.errors import NothingToReadError, UsageError
from phrasemill.formats.detection.file_discovery import NamedFiles
from phrasemill.formats.detection.file_format import Content, plain_table
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages.identification import doubt_of_scripts
from phrasemill.formats.localization.reader import Document, DocumentInput
from phrasemill.formats.pairs import Input, Pair, ReadOptions
from phrasemill.formats.parallel_files import TwoFiles, named_side
from phrasemill.formats.tabular.reader import TableInput
from phrasemill.formats.tabular.rows import Table
from phrasemill.formats.validation import usable

_PREVIEW = 200  # Lines whose scripts are looked at.
_MOST_PASSED_OVER = 20  # That are named.


def two_sides(first: TextFile, second: TextFile, options: ReadOptions) -> TwoFiles:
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
    return TwoFiles(first, second, options)


def inputs_of(content: Content, options: ReadOptions) -> list[Input]:
    if isinstance(content, Document):
        return [DocumentInput(content, options)]
    tables = [plain_table(content, options)] if isinstance(content, TextFile) else content
    return [TableInput(tables[0], options)] if len(tables) == 1 else _of_sheets(tables, options)


def _of_sheets(sheets: Sequence[Table], options: ReadOptions) -> list[Input]:
    """If some name their columns, the others are taken for notes."""
    passed_over: list[str] = []
    makers = (partial(inputs_of, [sheet], options) for sheet in sheets)
    found = [one for maker in makers for one in _tried(maker, options, passed_over)]
    titled = [one for one in found if isinstance(one, TableInput) and one.header]
    for one in found if titled else ():
        passed_over += [f"{one.name} has no header, as other sheets do."] * (one not in titled)
    return _noted(list(titled or found), "The workbook", passed_over)


def inputs_in(named: NamedFiles, options: ReadOptions) -> list[Input]:
    passed_over = list(named.passed_over or ())
    sides: dict[str, list[TextFile]] = defaultdict(list)
    texts = [content for content in named.contents if isinstance(content, TextFile)]
    for text in texts:
        sides[named_side(text.name, options.pair)[1] if len(named.contents) > 2 else ""].append(
            text
        )
    found: list[Input] = []
    for content in named.contents:
        if not isinstance(content, TextFile):
            found += _tried(partial(inputs_of, content, options), options, passed_over)
    for both in sides.values():
        if len(both) == 2:
            found += _tried(partial(_as_list, both, options), options, passed_over)
        else:
            passed_over += [f"{one.name} has one column, and no file beside it." for one in both]
    return _noted(found, named.name, passed_over)


def _as_list(both: list[TextFile], options: ReadOptions) -> list[Input]:
    return [two_sides(both[0], both[1], options)]


def _tried(
    make: Callable[[], list[Input]], options: ReadOptions, reasons: list[str]
) -> list[Input]:
    """Of several that nobody named one by one, only those count that look like the pair."""
    try:
        made = make()
        for source in made:
            next(item for item in usable(source) if isinstance(item, Pair))
            is_labelled = isinstance(source, DocumentInput) or (
                isinstance(source, TableInput) and source.header and source.header.languages
            )
            if not is_labelled and (doubt := doubt_of(source, options)):
                raise NothingToReadError(f"{source.name}: {doubt}.")
    except NothingToReadError as error:
        reasons.append(str(error))
        return []
    return made


def _noted(found: list[Input], whole: str, passed_over: list[str]) -> list[Input]:
    shown = passed_over[:_MOST_PASSED_OVER]
    more = [f"And {len(passed_over) - len(shown):,} more."] * (len(passed_over) > len(shown))
    if not found:
        raise NothingToReadError("\n".join([f"{whole} has no usable pair.", *shown, *more]))
    found[0].notes += [f"beside it, passed over: {reason.rstrip('.')}" for reason in shown + more]
    return found


def doubt_of(source: Input, options: ReadOptions) -> str | None:
    pairs = [item for item in islice(source.read(), _PREVIEW) if isinstance(item, Pair)]
    return doubt_of_scripts([p.source for p in pairs], [p.target for p in pairs], options.pair)
