"""Tests of the cells of workbooks. `test_libreoffice.py` has another program's workbooks."""

import io
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.expanding_inputs import workbook, zipped
from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.tabular.rows import as_text, filled_width
from phrasemill.formats.tabular.xlsx import read_sheets
from tests.formats.samples import ZH, ReadResult, save, xlsx

FORMATS = {date: "d mmm yy", datetime: "yyyy-mm-dd hh:mm", time: "h:mm", timedelta: "[h]:mm"}
CELLS = st.one_of(
    st.none(),
    st.text("a猫 <&\n😀", max_size=5),
    st.booleans(),
    st.integers(-(10**9), 10**9),
    st.floats(-1e20, 1e20),
    st.dates(date(1905, 1, 1), date(2100, 1, 1)),
    st.datetimes(datetime(1905, 1, 1), datetime(2100, 1, 1)),
    st.times(),
    st.timedeltas(timedelta(0), timedelta(99)),
)


def rows_of(content):
    (sheet,) = read_sheets(StoredFile.named(save("book.xlsx", content)))
    return {row.number: list(row.cells) for row in sheet.rows()}


@given(st.lists(st.lists(CELLS, max_size=4), max_size=5), st.booleans(), st.booleans())
def test_the_cells_are_those_that_openpyxl_finds(rows, is_1904, has_inline_strings):
    options = {"date_1904": is_1904, "constant_memory": has_inline_strings}
    with xlsxwriter.Workbook("written.xlsx", options) as book:
        sheet = book.add_worksheet()
        styles = {kind: book.add_format({"num_format": code}) for kind, code in FORMATS.items()}
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, styles.get(type(cell)))
    expected = {}
    for number, row in enumerate(openpyxl.load_workbook("written.xlsx").active.values, 1):
        days = (v.date() if isinstance(v, datetime) and v.time() == time() else v for v in row)
        cells = [text if text.strip() else "" for text in map(as_text, days)]
        if width := filled_width(cells):
            expected[number] = cells[:width]
    assert rows_of(Path("written.xlsx").read_bytes()) == expected


def test_runs_are_joined_and_a_phonetic_guide_is_left_out():
    runs = "<r><rPr><b/></rPr><t>東</t></r><r><t>京</t></r><rPh><t>とうきょう</t></rPh>"
    cells = '<c t="s"><v>0</v></c><c t="e"><v>#N/A</v></c><c t="s"><v>1</v></c>'
    strings = f"<si>{runs}</si><si><t>a_x000D_b_x005F_x000D_</t></si>"
    assert rows_of(workbook(f"<row>{cells}</row>", strings)) == {1: ["東京", "", "a b_x000D_"]}


@pytest.mark.parametrize(
    "cell",
    ['<c t="s"><v>7</v></c>', "<c><v>many</v></c>", '<c r="XFE1"/>', '<c t="d"><v>noon</v></c>'],
)
def test_a_damaged_cell_is_refused_with_its_row(cell):
    with pytest.raises(PhrasemillError, match="book.xlsx, row 5, is damaged"):
        rows_of(workbook(f'<row r="5">{cell}</row>'))


@given(st.data(), st.floats(0, 1), st.integers(0, 30), st.text('<>/"=19Aes. ', max_size=4))
def test_any_damage_to_a_part_gives_pairs_or_a_message_that_names_the_file(data, at, lost, added):
    with zipfile.ZipFile(io.BytesIO(xlsx([*ZH, (date(2020, 1, 2), 3)]))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    name = data.draw(st.sampled_from([name for name in parts if name.startswith("xl/")]))
    offset = int(at * len(text := parts[name]))
    parts[name] = text[:offset] + added + text[offset + lost :]
    try:
        outcome = ReadResult("book.xlsx", zipped(parts)).pairs
    except PhrasemillError as error:
        outcome = "book.xlsx" in str(error) or "The workbook" in str(error)
    assert outcome
