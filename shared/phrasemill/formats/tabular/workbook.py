"""The parts of an xlsx workbook that its sheets need: their list, the strings and the styles.

openpyxl's reader pads rows and columns out to the last cell, keeps something of each row, and
builds every style, so that a workbook of 50 KB can take it minutes and gigabytes.
"""

import posixpath
import re
import sys
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.archives import WORKBOOK_PART, open_zip, zip_member
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.xml_stream import Tags, iter_elements
from phrasemill.system.memory import budget, format_size

# How Excel writes a control character, and an underscore before what looks like one.
_ESCAPED = re.compile(r"_x00(?:[01][0-9A-F]|(5F))_")
_MAX_FORMAT_LENGTH = 255  # As in Excel.
_MAX_LISTED = 200_000  # Sheets, parts or styles. Excel has up to 65,490 styles of two kinds.
_STRINGS_SHARE = 0.5  # Of the memory budget.


class Workbook:
    """An open workbook. Only its shared strings are held in memory."""

    def __init__(self, file: StoredFile) -> None:
        self.file, self._archive = file, open_zip(file)
        self._entries = {entry.filename.casefold(): entry for entry in self._archive.infolist()}
        self._links = list(self._listed("xl/_rels/workbook.xml.rels", {"Relationship"}))
        self._settings = list(self._listed(WORKBOOK_PART, {"workbookPr", "sheet"}))
        is_1904 = any(element.get("date1904") in ("1", "true") for element in self._settings)
        self.epoch = MAC_EPOCH if is_1904 else WINDOWS_EPOCH

    def visible_sheets(self) -> dict[str, str]:
        """Return the titles of the worksheets that are not hidden, by their parts."""
        parts = self._parts("worksheet")
        return {
            parts[value]: sheet.get("name", "")
            for sheet in self._settings
            for name, value in sheet.items()
            if name.endswith(":id") and value in parts
            if sheet.get("state", "visible") == "visible"
        }

    @cached_property
    def strings(self) -> list[str]:
        """Return the strings that cells refer to by number."""
        strings, size, limit = [], 0, _STRINGS_SHARE * budget()
        for item in self.elements(self._part("sharedStrings"), {"si"}):
            strings.append(text := rich_text(item))
            if (size := size + sys.getsizeof(text)) > limit:
                raise PhrasemillError(
                    f"{self.file.name} has over {format_size(limit)} of text, which is more than "
                    "there is memory for. Save it as CSV, which is streamed."
                )
        return strings

    @cached_property
    def date_styles(self) -> dict[int, bool]:
        """Return the styles that show a number as a time, and whether that is a duration."""
        if (part := self._part("styles")) not in self._entries:
            return {}
        formats = {str(number): _time_kind(code) for number, code in BUILTIN_FORMATS.items()}
        kinds, section = [], ""
        for element in self._listed(part, {"numFmt", "cellStyleXfs", "cellXfs", "xf"}):
            number = element.get("numFmtId", "0")
            if element.tag == "numFmt":
                formats[number] = _time_kind(element.get("formatCode", "")[:_MAX_FORMAT_LENGTH])
            elif element.tag != "xf":
                section = element.tag
            elif section == "cellXfs":
                kinds.append(formats.get(number))
        return {style: kind for style, kind in enumerate(kinds) if kind is not None}

    def elements(self, part: str, tags: Tags, bare_tags: Tags = ()) -> Iterator[Element]:
        """Yield a part's elements that have these tags, as `iter_elements` does below the root."""
        if not (entry := self._entries.get(part)):
            raise PhrasemillError(
                f"{self.file.name} is damaged: it lacks {part}. Copy it again, or save it anew."
            )
        text = TextFile(zip_member(self.file, self._archive, entry), "utf-8")
        for node in islice(iter_elements(text, tags, bare_tags), 1, None):
            yield node.element

    def _listed(self, part: str, tags: Tags) -> Iterator[Element]:
        return islice(self.elements(part, (), tags), _MAX_LISTED)

    def _part(self, kind: str) -> str:
        """Return the workbook's one part of a kind, or else the usual name for it."""
        return next(iter(self._parts(kind).values()), f"xl/{kind}.xml".casefold())

    def _parts(self, kind: str) -> dict[str | None, str]:
        """Return the workbook's parts of a kind, by their identifiers."""
        links = (link for link in self._links if link.get("Type", "").endswith(f"/{kind}"))
        paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        return {name: posixpath.normpath(path)[1:].casefold() for name, path in paths.items()}


def rich_text(item: Element) -> str:
    """Return the text of a string and of its formatted runs, without any phonetic guide."""
    runs = (child if child.tag == "t" else child.find("t") for child in item if child.tag != "rPh")
    return unescape("".join(run.text or "" for run in runs if run is not None))


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda escape: "_" if escape[1] else " ", text)


def _time_kind(code: str) -> bool | None:
    """Return whether a number format is for a duration, or None if it is for no kind of time."""
    return is_timedelta_format(code) if is_date_format(code) else None
