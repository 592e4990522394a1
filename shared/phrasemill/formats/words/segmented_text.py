"""A reader for the text that a segmenter learns from: words with spaces between, or CoNLL-U."""

import re
from collections.abc import Iterator, Sequence

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.pairs import Reject
from phrasemill.formats.treebanks.notations import TreeFile
from phrasemill.formats.treebanks.training_data import Notify, without_rejects
from phrasemill.text.tokenizer import tidy
from phrasemill.trees.tree import TreeError

# Text whose words have more characters than this, on average, has not been segmented.
_MAX_MEAN_LENGTH = 12
_GIVE = "Give a sentence on each line with spaces between its words, or CoNLL-U."
_CONLLU_ROW = re.compile(r"[0-9.-]+\t.*\t.*\t")
_TAGGED_WORD = re.compile(r".+[/_][A-Za-z]+[0-9]?")


def read_segmented(files: Sequence[TextFile], notify: Notify) -> list[list[str]]:
    """Return each sentence's words, and report the lines that cannot be used."""
    return list(without_rejects((item for file in files for item in _sentences(file)), notify))


def _sentences(file: TextFile) -> Iterator[list[str] | Reject]:
    sample = [line.text for line in file.sample() if not line.text.startswith("#")]
    if 2 * sum(bool(_CONLLU_ROW.match(text)) for text in sample) > len(sample):
        return _from_conllu(TreeFile(file))
    if 2 * sum(text.strip().count("\t") == 1 for text in sample) > len(sample):
        raise PhrasemillError(f"{file.name} has two columns. {_GIVE}")
    _check_spaced_text(file.name, [tidy(text).split() for text in sample])
    return (_from_line(file.name, line) for line in file.lines() if tidy(line.text))


def _check_spaced_text(name: str, sample: list[list[str]]) -> None:
    """Raise if a file's first lines are not sentences of plain words."""
    words = [word for line in sample for word in line]
    if sum(map(len, words)) > _MAX_MEAN_LENGTH * len(words) or 0 < len(words) <= 2 * len(sample):
        raise PhrasemillError(f"{name} is not segmented. {_GIVE}")
    if 2 * len(tagged := list(filter(_TAGGED_WORD.fullmatch, words))) > len(words):
        raise PhrasemillError(f"{name} has tags on its words, as in {tagged[0]}. Remove them.")


def _from_line(name: str, line: Line) -> list[str] | Reject:
    return (
        Reject(name, line.number, line.fault, line.text) if line.fault else tidy(line.text).split()
    )


def _from_conllu(file: TreeFile) -> Iterator[list[str] | Reject]:
    for record in file.records():
        try:
            file.parse(record)  # Only to check it.
        except TreeError as error:
            yield Reject(file.name, record.line + error.line, str(error), record.text)
        else:
            if words := tidy(" ".join(_written_tokens(record.text))).split():
                yield words


def _written_tokens(sentence: str) -> Iterator[str]:
    """Yield the words of well-formed CoNLL-U, with a multiword token in place of its words."""
    covered = 0
    for row in filter(_CONLLU_ROW.match, sentence.split("\n")):
        number, form, _ = row.split("\t", 2)
        if "." not in number and (last := int(number.rpartition("-")[2])) > covered:
            covered = last
            yield form
