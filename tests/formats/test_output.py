import gzip
import random
import subprocess
import sys
from pathlib import Path

import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.output import check_writable, write_output


def test_gzipped_bytes_do_not_depend_on_how_the_text_arrived():
    data = bytes(random.Random(0).choices(b"abc \n", k=3_000_000))
    write_output(Path("a.gz"), [data])
    write_output(Path("b.gz"), (data[k : k + 70_001] for k in range(0, len(data), 70_001)))
    assert Path("a.gz").read_bytes() == Path("b.gz").read_bytes()
    assert gzip.decompress(Path("a.gz").read_bytes()) == data


def test_a_failed_write_leaves_the_old_file_and_nothing_else():
    def chunks():
        yield b"new"
        raise KeyboardInterrupt

    Path("table").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_output(Path("table"), chunks())
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("table", "old")]


@pytest.mark.parametrize(("name", "message"), [("no/table", "Cannot write"), (".", "is a folder")])
def test_an_unwritable_output_is_found_early(name, message):
    with pytest.raises(PhrasemillError, match=message):
        check_writable(Path(name))


def test_a_new_version_keeps_the_old_ones_mode_and_clears_what_a_killed_writer_left():
    script = (
        "import os, pathlib; from phrasemill.formats.files.output import write_output\n"
        "write_output(pathlib.Path('table'), (os._exit(9) for _ in 'x'))"
    )
    Path("table").touch(0o600)
    subprocess.call([sys.executable, "-c", script])
    assert len(list(Path().iterdir())) == 2
    write_output(Path("table"), [b"new"])
    assert [(path.name, path.stat().st_mode & 0o777) for path in Path().iterdir()] == [
        ("table", 0o600)
    ]
