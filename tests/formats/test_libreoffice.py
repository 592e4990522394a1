"""Checks that LibreOffice reads our exports, and that we read the files that it saves."""

import subprocess
from pathlib import Path

import openpyxl
import pytest

from phrasemill.formats.file_types import FileType
from tests.formats.samples import ZH, ReadResult, save, xlsx
from tests.formats.test_writers import AWKWARD, write_rows

pytestmark = pytest.mark.debian

ROWS = [(text, "火车站") for text in AWKWARD]


def convert(name, kind, *flags):
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "out"]
    subprocess.run([*command, *flags, name], check=True, capture_output=True, timeout=120)
    return Path("out", name).with_suffix(f".{kind.partition(':')[0]}")


def converted_rows(name, *flags):
    return list(openpyxl.load_workbook(convert(name, "xlsx", *flags)).active.iter_rows(min_row=2))


def test_a_workbook_keeps_every_cell_as_it_is():
    rows = converted_rows(save("in.xlsx", write_rows(FileType.XLSX, ROWS)))
    assert [[cell.value for cell in row] for row in rows] == [[*row, 2, 0.5] for row in ROWS]
    assert {row[0].data_type for row in rows} == {"s"}


def test_csv_shows_chinese_and_holds_no_formula():
    """With no dialog to find the encoding, LibreOffice has to be told that it is UTF-8."""
    rows = converted_rows(save("in.csv", write_rows(FileType.CSV, ROWS)), "--infilter=CSV:44,34,76")
    assert [[cell.value for cell in row[1:]] for row in rows] == [["火车站", 2, 0.5]] * len(ROWS)
    assert all(cell.data_type != "f" for row in rows for cell in row)
    assert rows[0][0].value == "'=1+1"


@pytest.mark.parametrize("kind", ["xlsx", "csv:Text - txt - csv (StarCalc):59,34,85"])
def test_what_it_saves_is_read(kind):
    """The CSV has semicolons, and is in GB18030."""
    save("in.xlsx", xlsx([("Terms",), (), ("中文", "英文"), *ZH]))
    assert ReadResult(str(convert("in.xlsx", kind))).pairs == ZH
