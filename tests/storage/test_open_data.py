"""Checks docs/open-data.md against a real workspace."""

import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import pyarrow.parquet as pq

from tests.processes import EXAMPLE, ROOT, as_json, phrasemill

PAGE = (ROOT / "docs" / "open-data.md").read_text("utf-8")


def test_the_columns_are_those_of_the_files_and_the_query_counts_an_entry():
    phrasemill("run", EXAMPLE, "--pair", "zh-en")
    with closing(sqlite3.connect("phrasemill-workspace/phrasemill.sqlite")) as catalog:
        urls = dict(catalog.execute("SELECT kind, url FROM live_files"))
    sections = dict(re.findall(r"^### `(\w+)`\n(.*?)(?=^#|\Z)", PAGE, re.MULTILINE | re.DOTALL))
    assert sections.keys() == {kind for kind, url in urls.items() if url.endswith(".parquet")}
    for kind, section in sections.items():
        cells = " ".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE))
        columns = pq.read_schema(f"phrasemill-workspace/{urls[kind]}").names
        assert sorted(re.findall(r"`(\w+)`", cells)) == sorted(columns)
    (script,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    (entry,) = (e for e in as_json("lookup", "火车站") if e["target"] == "train station")
    assert int(subprocess.check_output([sys.executable, "-c", script])) == entry["count"] > 1
