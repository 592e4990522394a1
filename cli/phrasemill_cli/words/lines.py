"""The lines of a text that a command answers one for one."""

from collections.abc import Iterator

from phrasemill.formats.files.text_file import TextFile
from phrasemill_cli.display.terminal import notify


def usable_lines(file: TextFile) -> Iterator[str]:
    """Yield every line. One that cannot be read is reported, and comes empty."""
    for number, line, fault in file.lines():
        if fault:
            notify(f"Left empty {file.name}, line {number}: {fault}.")
        yield "" if fault else line
