"""Does the work of `names`: prints a line of JSON for each line of text."""

from collections.abc import Iterable
from pathlib import Path

from phrasemill.formats.files.output import write_output
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages.identification import wrong_language
from phrasemill.formats.words.model_files import read_ner
from phrasemill.languages import UNKNOWN_PAIR
from phrasemill.text.names.in_ne import revise
from phrasemill.text.names.recognizer import NameRecognizer
from phrasemill.text.names.spans import Name
from phrasemill.text.tagging.characters import script_shares
from phrasemill.text.tagging.model import NER_FILE, TaggerModel, TaggerOptions
from phrasemill.text.tagging.units import in_groups
from phrasemill_cli.align.link_output import json_line
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.words.lines import usable_lines

# A text and a tagger's training text should have at least this much in common among their scripts.
_MIN_SCRIPT_OVERLAP = 0.1


def print_names(name: str, ner: Path, language: str, encoding: str | None, *, in_ne: bool) -> None:
    """Print the names in a file. Their positions count the characters of the line as it is."""
    model = TaggerModel.from_bytes(NER_FILE, read_ner(ner, language))
    likely = model.options.known_language or language
    file, recognizer = TextFile(name, encoding, [likely]), NameRecognizer(model)
    sample = " ".join(line.text[:200] for line in file.sample())
    if language in UNKNOWN_PAIR and _is_other_language(sample, model.options):
        notify(f"Warning: {file.name} does not seem to be in the language that {ner} is for.")
    if in_ne:
        lines = list(usable_lines(file))
        write_output(None, _as_json(lines, revise(lines, recognizer.find(lines))))
    else:
        groups = in_groups(usable_lines(file))
        write_output(None, (b"".join(_as_json(g, recognizer.find(g))) for g in groups))


def _is_other_language(text: str, options: TaggerOptions) -> bool:
    if language := options.known_language:
        return bool(wrong_language(text, language))
    own, trained = script_shares(text), script_shares(options.sample)
    overlap = sum(min(share, trained.get(script, 0)) for script, share in own.items())
    return bool(own) and overlap < _MIN_SCRIPT_OVERLAP


def _as_json(lines: list[str], names: list[list[Name]]) -> Iterable[bytes]:
    for line, found in zip(lines, names, strict=True):
        records = [name._asdict() | {"text": line[name.start : name.end]} for name in found]
        yield f"{json_line(records)}\n".encode()
