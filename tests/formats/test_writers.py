"""Checks that we, and other programs, can read back the exports that we write for them."""

import csv
import io
import json
from functools import partial
from pathlib import PurePath

import deepl
import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from translate.storage import tbx, tmx

from phrasemill.api.export_formats import ExportFormat, resolve_format
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.formats.file_types import FileType
from phrasemill.formats.formula_guard import add_guard
from phrasemill.formats.writers import xlsx_and_parquet
from phrasemill.formats.writers.delimited import csv_chunks, tsv_chunks
from phrasemill.formats.writers.json_lines import json_chunks
from phrasemill.formats.writers.rows import Rows
from phrasemill.formats.writers.tmx import tmx_chunks
from phrasemill.formats.writers.xlsx_and_parquet import parquet_chunks, xlsx_chunks
from phrasemill.languages import LanguagePair
from phrasemill.text.tokenizer import tidy
from phrasemill_reducer.exports.tbx import document
from phrasemill_reducer.glossary.rows import GlossaryRow
from tests.formats.samples import ReadResult
from tests.workspaces import TempWorkspace

PAIR = LanguagePair("en", "fr")
AWKWARD = ["=1+1", "'=a", "@b", "-c", '"d"', "e;=2+2", "<r>f</r>", "_x0041_", "007", "1/2", "猫,&<"]
_FRAGMENTS = st.sampled_from([*AWKWARD, " ", "'", "\\", "]]>", "#N/A", "_x000D_"])
_CHARACTERS = st.characters(codec="utf-8", exclude_characters="\ufffe\uffff")
SIDES = (
    st.lists(_FRAGMENTS | _CHARACTERS, min_size=1, max_size=5).map("".join).map(tidy).filter(bool)
)
ROWS = st.lists(st.tuples(SIDES, SIDES), min_size=1, max_size=5)


def write_rows(kind, rows):
    columns = {"source": str, "target": str, "count": int, "score": float}
    writers = {"tsv": tsv_chunks, "csv": csv_chunks, "xlsx": xlsx_chunks, "jsonl": json_chunks}
    writers |= {"parquet": parquet_chunks, "tmx": partial(tmx_chunks, languages=PAIR)}
    return b"".join(writers[kind](Rows.of(columns, [[(*row, 2, 0.5) for row in rows]])))


@pytest.fixture
def workspace():
    """Return a workspace whose glossary has each awkward text as a term."""
    workspace = TempWorkspace().add([("cat", "chat", "0-0")] * 3)
    workspace.judge(*((text, text, "pin") for text in AWKWARD))
    return workspace


@pytest.mark.parametrize("kind", ["tsv", *FileType])
@given(ROWS)
def test_what_is_written_is_read_back(kind, rows):
    assert ReadResult("out", write_rows(kind, rows), "en-fr", keeps_order=True).pairs == rows


@pytest.mark.parametrize("is_old", [False, True])
@given(ROWS)
def test_a_termbase_is_read_back(is_old, rows):
    terms = [[GlossaryRow(*row, 1, 1, "", "", "", "")] for row in rows]
    assert ReadResult("out", document(terms, PAIR, is_old=is_old), "en-fr").pairs == rows


@pytest.mark.parametrize("kind", FileType)
def test_the_entries_and_the_glossary_in_each_type_of_file(workspace, kind):
    assert ReadResult("a", workspace.export_bytes(kind, all=True), "en-fr").pairs == [
        ("cat", "chat")
    ]
    terms = ReadResult("b", workspace.export_bytes("glossary", file_type=kind), "en-fr").pairs
    assert set(terms) >= {(text, text) for text in AWKWARD}
    assert (
        len(
            ReadResult(
                "c", workspace.export_bytes("corpus", file_type=kind, all=True), "en-fr"
            ).pairs
        )
        == 3
    )


def test_numbers_are_numbers_and_text_is_text(workspace):
    (record,) = map(json.loads, workspace.export("jsonl", all=True))
    assert (record["count"], record["p_target_given_source"]) == (3, 1.0)
    sheet = openpyxl.load_workbook(io.BytesIO(write_rows(FileType.XLSX, [("=1+1", "007")]))).active
    assert [cell.data_type for cell in sheet[2]] == ["s", "s", "n", "n"]
    assert write_rows(FileType.CSV, [("=1+1", "猫")]).decode().startswith("\ufeffsource,target")


def test_the_toolkit_reads_tmx_and_tbx(workspace):
    wanted = {(text, text) for text in AWKWARD}
    memory = tmx.tmxfile.parsestring(workspace.export_bytes("glossary", file_type=FileType.TMX))
    assert {(unit.source, unit.target) for unit in memory.units} >= wanted
    termbase = tbx.tbxfile.parsestring(workspace.export_bytes("tbx-2008"))
    assert {(unit.source, unit.target) for unit in termbase.units} >= wanted


def test_deepls_own_client_takes_the_glossary(workspace):
    entries = deepl.convert_tsv_to_dict(workspace.export_bytes("deepl").decode(), skip_checks=False)
    assert entries.items() >= {(text, text) for text in AWKWARD}
    as_csv = workspace.export_bytes("deepl", file_type=FileType.CSV).decode().splitlines()
    assert dict(csv.reader(as_csv)) == entries


def test_a_table_past_excels_limit_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setattr(xlsx_and_parquet, "EXCEL_ROWS", 4)
    assert len(ReadResult("out", write_rows(FileType.XLSX, [("a", "b")] * 3), "en-fr").pairs) == 3
    with pytest.raises(PhrasemillError, match=r"Excel's 4 rows.*--min-count.*\.csv"):
        write_rows(FileType.XLSX, [("a", "b")] * 4)


@pytest.mark.parametrize(
    ("name", "given", "kind", "file_type"),
    [
        ("a.XLSX", None, "xlsx", None),
        ("a.jsonl.gz", None, "jsonl", None),
        ("a.csv", "glossary", "glossary", "csv"),
        ("a.tbx", "glossary", "tbx", None),
        ("a.tsv", "glossary", "glossary", None),
        ("a.csv", "tsv", "tsv", None),
    ],
)
def test_the_extension_says_what_is_left_open(name, given, kind, file_type):
    actual, selection = resolve_format(PurePath(name), given and ExportFormat(given), Selection())
    assert (actual, selection.file_type) == (kind, file_type)


def test_a_format_that_has_no_columns_is_no_spreadsheet():
    with pytest.raises(PhrasemillError, match="moses cannot be saved as xlsx"):
        resolve_format(PurePath("a.xlsx"), ExportFormat.MOSES, Selection())


@given(st.text(st.sampled_from("'= a\xa0\u3000\u2028\x0b\x1f\x85\u200b"), max_size=4))
def test_tab_separated_text_has_the_guards_that_readers_remove(cell):
    _, line = tsv_chunks(Rows.of({"source": str}, [[(cell,)]]))
    assert line.decode() == f"{add_guard(cell)}\n"


@given(st.floats(0, 1, width=32))
def test_a_table_has_the_same_six_digits_in_every_type_of_file(number):
    def rows():
        batch = pa.record_batch({"score": pa.array([number], pa.float32())})
        return Rows(batch.schema, (block for block in [batch]))

    (_, text), (line,) = tsv_chunks(rows()), json_chunks(rows())
    assert text.decode() == f"{number:g}\n"
    assert json.loads(line) == {"score": float(text)}


def test_a_certain_score_is_a_bare_digit_in_the_glossarys_text(workspace):
    lines = workspace.export("glossary", terms=("007", "unknown"))
    assert [line.split("\t")[3] for line in lines] == ["score", "1", "0"]
