"""Checks the rules of docs/architecture.md that import-linter cannot see."""

import ast
import re
from pkgutil import resolve_name

import pytest

from phrasemill.api.export_formats import ExportFormat
from phrasemill.settings import FLAGGED_SETTINGS
from phrasemill_cli.options.settings_file import KEYS
from phrasemill_coordinator.exports import records
from phrasemill_reducer import exports
from tests.processes import ROOT
from tests.public.surface import commands

SOURCES = [path for root in ("shared", "services", "cli") for path in (ROOT / root).rglob("*.py")]
_SQL = re.compile(r"\b(SELECT|INSERT INTO|DELETE FROM|UPDATE \w+ SET|CREATE TABLE)\b|^FROM \w")


def test_sql_stays_in_the_catalog_and_the_few_readers_that_need_it():
    def has_sql(path):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        return any(isinstance(n, ast.Constant) and _SQL.search(str(n.value)) for n in nodes)

    owners = {"catalog", "maintenance", "storage", "format1", "index", "resources"}
    readers = {"exports", "glossary", "lookup", "phrasemill_reducer"}
    parents = {path.parent for path in SOURCES if has_sql(path)}
    folders = {"catalog" if parent.match("catalog/inputs") else parent.name for parent in parents}
    assert folders == owners | readers


def test_the_map_has_every_folder():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    folders = {path.parent.name for path in SOURCES if "phrasemill" not in path.parent.name}
    assert [name for name in sorted(folders) if not re.search(f"[`/]{name}/`", page)] == []


@pytest.mark.parametrize("command", ["run", "serve", "coordinator", "rebuild"])
def test_each_setting_has_a_flag_a_variable_a_key_and_help(command):
    parameters = {p.name: p for p in dict(commands())[f"phrasemill {command}"].params}
    for name in FLAGGED_SETTINGS:
        key, parameter = name.replace("_", "-"), parameters[name]
        assert (parameter.opts, parameter.envvar) == ([f"--{key}"], f"PHRASEMILL_{name.upper()}")
        assert key in KEYS
        assert parameter.help


@pytest.mark.parametrize(
    "kind", [k for k in ExportFormat if not (k.has_moses_table or k.has_language_model)]
)
def test_each_export_format_names_a_writer_that_exists(kind):
    assert callable(records.WRITERS.get(kind) or resolve_name(f"{exports.__name__}.{kind.writer}"))
