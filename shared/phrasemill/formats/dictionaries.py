"""Reads CC-CEDICT, termbases, dictionaries of two columns, and the Cilin thesaurus."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, product
from os import PathLike, fspath
from pathlib import Path
from typing import TypeVar

from phrasemill.errors import PhrasemillError
from phrasemill.formats.detection.declared_languages import declared_pair
from phrasemill.formats.detection.file_discovery import NamedFiles
from phrasemill.formats.detection.file_format import is_plain_text, recognize
from phrasemill.formats.detection.input_selection import inputs_of
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.reader import Document, DocumentInput
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.formats.tabular.delimited import BARS, TAB
from phrasemill.formats.tabular.rows import SAMPLE_ROWS
from phrasemill.languages import UNNAMED, LanguagePair
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.tokenizer import tidy

T = TypeVar("T")
Entry = tuple[str, str]

MOST_REPORTS = 20  # Of one file's malformed lines. The rest are counted.

_SEPARATORS = {TAB: "a tab", BARS: BARS, ",": "a comma", ";": "a semicolon", " ": "a space"}
_COMMENT = re.compile(r"#(?!\S*\t)")
_CEDICT = re.compile(r"(\S+) (\S+) \[+[^\]]*\]+ /(.+)/")
_ASIDE = re.compile(r"\([^()]*\)|\[[^\]]*\]")
# Senses that tell of the word, and do not translate it.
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
    tell: Callable[[str], None],
    pair: LanguagePair = UNNAMED,
) -> dict[str, Dictionary]:
    """By the file's name, without its folder. `encoding` is for a file that is not Unicode."""
    books: dict[str, Dictionary] = {}
    for paths, read in ((dictionaries, read_dictionary), (thesauri, read_thesaurus)):
        for path in (fspath(path) for path in paths):
            file, options = StoredFile.named(path), ReadOptions(pair, encoding=encoding)
            if is_plain_text(file, options):
                book = read(_text(file, options), tell)
            else:
                book = _termbase(NamedFiles(file.name, [recognize(file, options)]), options, tell)
            name = Path(file.name).name
            books[name] = Dictionary.joined([books.get(name, Dictionary()), book])
    return books


def _text(file: StoredFile, options: ReadOptions) -> TextFile:
    """--encoding may be meant for the corpus alone."""
    with suppress(PhrasemillError):
        text = TextFile(file, None, options.languages)
        if text.encoding.startswith("utf") or not options.encoding:
            return text
    return TextFile(file, options.encoding, options.languages)


def _termbase(named: NamedFiles, options: ReadOptions, tell: Callable[[str], None]) -> Dictionary:
    """TBX above all, but any file of pairs will do. Every synonym counts."""
    if options.pair == UNNAMED and isinstance(named.contents[0], Document):
        options = options._replace(pair=declared_pair([named], options))
    entries: list[Entry] = []
    for source in inputs_of(named.contents[0], options):
        for note in source.notes:
            tell(f"{source.name}: {note}.")
        if isinstance(source, DocumentInput):
            for _, sources, targets in source.synonyms():
                entries += product(map(tidy, sources), map(tidy, targets))
        else:
            entries += (item[1:3] for item in source.read() if isinstance(item, Pair))
    if not (entries := list(dict.fromkeys(filter(all, entries)))):
        raise PhrasemillError(f"{named.name} has no entry. Give a term and its translation.")
    return Dictionary(*zip(*entries, strict=True))


def read_dictionary(file: TextFile, tell: Callable[[str], None]) -> Dictionary:
    sample = [line.text for line in islice(file.lines(), SAMPLE_ROWS)]
    if any(_CILIN.fullmatch(line) for line in sample[:1]):
        raise PhrasemillError(f"{file.name} is a Cilin thesaurus. Give it to --thesaurus.")
    sample = [line for line in sample if line.strip() and not _COMMENT.match(line)]
    layouts: dict[Callable[[str], Iterable[Entry]], int] = {}
    layouts[_cedict] = sum(bool(_CEDICT.fullmatch(line.strip())) for line in sample)
    for separator in _SEPARATORS:
        rows = [cells for line in sample if len(cells := _cells(line, separator)) > 1]
        rows = [cells for cells in rows if separator != " " or len(cells) == 2]
        is_numbered = all(len(c) > 2 and (c[0].isdigit() or c is rows[0]) for c in rows)
        layouts[_divided(separator, int(is_numbered and len(rows) > 1))] = len(rows)
    expected = "CC-CEDICT, or lines of `term<TAB>translation`"
    lines = _parsed(file, max(layouts, key=layouts.__getitem__), expected, tell)
    entries = dict.fromkeys(entry for line in lines for entry in line)
    return Dictionary(*zip(*entries, strict=True))


def read_thesaurus(file: TextFile, tell: Callable[[str], None]) -> Dictionary:
    expected = "Cilin, with lines such as `Aa01A02= 人类 生人`"
    return Dictionary(classes=tuple(_parsed(file, _cilin, expected, tell)))


def _parsed(
    file: TextFile, parse: Callable[[str], T], expected: str, tell: Callable[[str], None]
) -> list[T]:
    found, faults = [], []
    for number, text, fault in file.lines():
        try:
            if fault:
                raise ValueError(fault)
            if text.strip() and not _COMMENT.match(text):
                found.append(parse(text))
        except ValueError as error:
            faults.append(f"{file.name}, line {number}: {error}.")
    if not found:
        raise PhrasemillError(
            " ".join([f"{file.name} has no entry. Give {expected}.", *faults[:1]])
        )
    for fault in faults[:MOST_REPORTS]:
        tell(f"Skipped {fault}")
    if len(faults) > MOST_REPORTS:
        tell(f"Skipped {len(faults) - MOST_REPORTS:,} more malformed lines of {file.name}.")
    return found


def _divided(separator: str, first: int) -> Callable[[str], Iterable[Entry]]:
    """Of the two columns from `first`. Any others are left out."""

    def parse(line: str) -> Iterable[Entry]:
        cells = [tidy(cell).strip('" ') for cell in _cells(line, separator)[first:]]
        if separator == " " and len(cells) > 2:
            raise ValueError("with a term of several words, put a tab between the columns")
        if len(cells) < 2 or not all(cells[:2]):
            between = _SEPARATORS[separator]
            raise ValueError(f"write a term and its translation, with {between} between them")
        return [(cells[0], cells[1])]

    return parse


def _cells(line: str, separator: str) -> list[str]:
    if separator in ",;" and '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator))
    return line.split(None if separator == " " else separator)


def _cedict(line: str) -> Iterable[Entry]:
    if not (entry := _CEDICT.fullmatch(line.strip())):
        raise ValueError("write it as CC-CEDICT does: `傳統 传统 [chuan2 tong3] /tradition/`")
    return [(entry[2], gloss) for gloss in _glosses(entry[3])]


def _glosses(senses: str) -> Iterator[str]:
    for sense in _ASIDE.sub("", senses).split("/"):
        if not _REMARK.match(sense.strip()):
            for part in re.split("[;,] ", sense):
                if gloss := " ".join(_FILLER.sub("", part.strip()).split()):
                    yield gloss


def _cilin(line: str) -> str:
    if not _CILIN.fullmatch(line := tidy(line)):
        raise ValueError("write a code and then its words, as in `Aa01A02= 人类 生人`")
    return line
