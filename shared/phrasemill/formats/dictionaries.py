"""A reader for CC-CEDICT, EDICT, termbases, two-column dictionaries and the Cilin thesaurus."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import product
from os import PathLike, fspath
from pathlib import Path
from typing import TypeVar

from phrasemill.errors import PhrasemillError
from phrasemill.formats.detection.declared_languages import declared_pair
from phrasemill.formats.detection.file_discovery import FileGroup
from phrasemill.formats.detection.file_format import is_plain_text, recognize
from phrasemill.formats.detection.input_selection import open_content
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.document import Document
from phrasemill.formats.localization.reader import DocumentInput
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.formats.tabular.delimited import BARS, TAB
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.tokenizer import tidy

T = TypeVar("T")
Entry = tuple[str, str]
Notify = Callable[[str], None]

MAX_REPORTS = 20  # Malformed lines reported for one file. The rest are only counted.

_SEPARATORS = {TAB: "a tab", BARS: BARS, ",": "a comma", ";": "a semicolon", " ": "a space"}
_COMMENT = re.compile(r"#(?!\S*\t)")
_CEDICT = re.compile(r"(\S+) (\S+) \[[^\]]*\]+ /(.+)/")
_EDICT = re.compile(r"(\S+) (?:\[[^\]]*\] )?/(.+)/")
_MAX_CEDICT_LENGTH = 5000  # Of a line. The time for its glosses grows with the square of this.
_PARENTHETICAL = re.compile(r"\([^()]*\)|\[[^\]]*\]")
# Senses that describe the word and do not translate it.
_REMARK = re.compile(r"CL:|(?:\w+ )?variant of|see |(?:also|Taiwan) pr\.|also written|used in ")
_FILLER = re.compile(
    r"^(?:(?:lit\.|fig\.|abbr\. (?:for|to)|surname|to be|to|an?|the) )+"
    r"|\b(?:sb|sth|one)(?:'s)?(?= |$)(?<!^one)|\betc\b|\S*[^\x00-\u024f]\S*|[.!?~\"]"
)
_CILIN = re.compile(r"[A-Z][a-z][0-9]{2}[A-Z][0-9]{2}[=#@] .+")


def read_dictionaries(
    dictionaries: Iterable[str | PathLike[str]],
    thesauri: Iterable[str | PathLike[str]],
    encoding: str | None,
    notify: Notify,
    pair: LanguagePair = UNKNOWN_PAIR,
) -> dict[str, Dictionary]:
    """Read dictionaries and thesauri, and return them by file name, without the folder.

    `encoding` applies only to a file that is not Unicode.
    """
    by_name: dict[str, Dictionary] = {}
    for paths, read in ((dictionaries, read_dictionary), (thesauri, read_thesaurus)):
        for path in (fspath(path) for path in paths):
            file, options = StoredFile.named(path), ReadOptions(pair, encoding=encoding)
            if is_plain_text(file, options):
                dictionary = read(open_text(file, options), notify)
            else:
                dictionary = _read_termbase(file, options, notify)
            name = Path(file.name).name
            by_name[name] = Dictionary.merge([by_name.get(name, Dictionary()), dictionary])
    return by_name


def open_text(file: StoredFile, options: ReadOptions) -> TextFile:
    """Open a text file, trying Unicode first, since --encoding may be meant for the corpus."""
    with suppress(PhrasemillError):
        text = TextFile(file, None, options.languages)
        if text.encoding.startswith("utf") or not options.encoding:
            return text
    return TextFile(file, options.encoding, options.languages)


def _read_termbase(file: StoredFile, options: ReadOptions, notify: Notify) -> Dictionary:
    """Read a TBX termbase, or any other file of pairs, with an entry for every synonym."""
    content = recognize(file, options)
    if options.pair == UNKNOWN_PAIR and isinstance(content, Document):
        options = options._replace(pair=declared_pair([FileGroup(file.name, [content])], options))
    entries: list[Entry] = []
    for source in open_content(content, options):
        for note in source.notes:
            notify(f"{source.name}: {note}.")
        if isinstance(source, DocumentInput):
            for sources, targets in source.synonyms():
                entries += product(map(tidy, sources), map(tidy, targets))
        else:
            entries += ((p.source, p.target) for p in source.read() if isinstance(p, Pair))
    if not (entries := list(dict.fromkeys(filter(all, entries)))):
        raise PhrasemillError(f"{file.name} has no entry. Give a term and its translation.")
    return Dictionary(*zip(*entries, strict=True))


def read_dictionary(file: TextFile, notify: Notify) -> Dictionary:
    """Read a text dictionary in the layout that fits the most of its first lines."""
    sample = [line.text for line in file.sample()]
    if any(_CILIN.fullmatch(line) for line in sample[:1]):
        raise PhrasemillError(f"{file.name} is a Cilin thesaurus. Give it to --thesaurus.")
    sample = [line for line in sample if line.strip() and not _COMMENT.match(line)]
    layouts: dict[Callable[[str], Iterable[Entry]], int] = {}
    layouts[_parse_cedict] = sum(bool(_CEDICT.fullmatch(line.strip())) for line in sample)
    layouts[_parse_edict] = sum(bool(_EDICT.fullmatch(line.strip())) for line in sample)
    for separator in _SEPARATORS:
        rows = [cells for line in sample if len(cells := _split_cells(line, separator)) > 1]
        rows = [cells for cells in rows if separator != " " or len(cells) == 2]
        is_numbered = all(len(c) > 2 and (c[0].isdigit() or c is rows[0]) for c in rows)
        layouts[_column_parser(separator, int(is_numbered and len(rows) > 1))] = len(rows)
    expected = "CC-CEDICT, or lines of `term<TAB>translation`"
    lines = parse_lines(file, max(layouts, key=layouts.__getitem__), expected, notify)
    entries = dict.fromkeys(entry for line in lines for entry in line)
    return Dictionary(*zip(*entries, strict=True))


def read_thesaurus(file: TextFile, notify: Notify) -> Dictionary:
    """Read the word classes of a Cilin thesaurus."""
    expected = "Cilin, with lines such as `Aa01A02= 人类 生人`"
    return Dictionary(classes=tuple(parse_lines(file, _parse_cilin, expected, notify)))


def parse_lines(file: TextFile, parse: Callable[[str], T], layout: str, notify: Notify) -> list[T]:
    """Parse each line that is not blank or a comment, and report those that are malformed.

    `layout` describes the expected lines, for the error that a file with no entry gets.
    """
    parsed, faults, fault_count = [], [], 0
    for number, text, fault in file.lines():
        try:
            if fault:
                raise ValueError(fault)
            if text.strip() and not _COMMENT.match(text):
                parsed.append(parse(text))
        except ValueError as error:
            fault_count += 1
            if fault_count <= MAX_REPORTS:
                faults.append(f"{file.name}, line {number}: {error}.")
    if not parsed:
        first_fault = f" {faults[0]}" if faults else ""
        raise PhrasemillError(f"{file.name} has no entry. Give {layout}.{first_fault}")
    for fault in faults:
        notify(f"Skipped {fault}")
    if fault_count > MAX_REPORTS:
        notify(f"Skipped {fault_count - MAX_REPORTS:,} more malformed lines of {file.name}.")
    return parsed


def _column_parser(separator: str, first_column: int) -> Callable[[str], Iterable[Entry]]:
    """Return a parser that takes two columns, starting at `first_column`, and ignores others."""

    def parse(line: str) -> Iterable[Entry]:
        cells = [tidy(cell).strip('" ') for cell in _split_cells(line, separator)[first_column:]]
        if separator == " " and len(cells) > 2:
            raise ValueError("with a term of several words, put a tab between the columns")
        if len(cells) < 2 or not all(cells[:2]):
            between = _SEPARATORS[separator]
            raise ValueError(f"write a term and its translation, with {between} between them")
        return [(cells[0], cells[1])]

    return parse


def _split_cells(line: str, separator: str) -> list[str]:
    if separator in ",;" and '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator))
    return line.split(None if separator == " " else separator)


def _parse_cedict(line: str) -> Iterable[Entry]:
    """Return an entry for the simplified headword with each of its glosses."""
    _check_length(line)
    if not (entry := _CEDICT.fullmatch(line.strip())):
        raise ValueError("write it as CC-CEDICT does: `傳統 传统 [chuan2 tong3] /tradition/`")
    return [(entry[2], gloss) for gloss in _glosses(entry[3])]


def _parse_edict(line: str) -> Iterable[Entry]:
    """Return an entry for each of the headwords with each of their glosses."""
    _check_length(line)
    if not (entry := _EDICT.fullmatch(line.strip())):
        raise ValueError("write it as EDICT does: `伝統 [でんとう] /(n) tradition/`")
    senses = re.sub(r"\{[^{}]*\}|EntL[0-9]+X?", "", entry[2])  # Fields of use, and its number.
    headwords = filter(None, _PARENTHETICAL.sub("", entry[1]).split(";"))
    return list(product(headwords, _glosses(senses)))


def _check_length(line: str) -> None:
    if len(line) > _MAX_CEDICT_LENGTH:
        raise ValueError(f"it has over {_MAX_CEDICT_LENGTH:,} characters; split the entry")


def _glosses(senses: str) -> Iterator[str]:
    """Yield the translations in CC-CEDICT's senses, without remarks and filler words."""
    for sense in _PARENTHETICAL.sub("", senses).split("/"):
        if not _REMARK.match(sense.strip()):
            for part in re.split("[;,] ", sense):
                if gloss := " ".join(_FILLER.sub("", part.strip()).split()):
                    yield gloss


def _parse_cilin(line: str) -> str:
    """Return a Cilin line normalized, or raise ValueError if it is malformed."""
    if not _CILIN.fullmatch(line := tidy(line)):
        raise ValueError("write a code and then its words, as in `Aa01A02= 人类 生人`")
    return line
