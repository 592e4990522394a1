"""Refuses commands and flags that people try from habit, and says what to type instead."""

from collections.abc import Sequence
from itertools import takewhile

from phrasemill.errors import UsageError

_GLOSSARY = "For a glossary: phrasemill export --format glossary -o terms.xlsx"
_COMMANDS = {"glossary": _GLOSSARY, "terms": _GLOSSARY}
_FLAGS = {
    "align": {
        "-p": "Keep the model with --save-model FILE.",
        "-f": "Use a saved model with --model FILE.",
        **dict.fromkeys(
            ["-I", "-N", "-T", "-a", "-q", "-m", "-t"],
            "fast_align's model has that setting, and phrasemill's does not. Leave it out.",
        ),
    },
    "export": {
        "--reverse": "Turn the workspace round first, with `phrasemill rebuild --pair` and its "
        "languages the other way."
    },
}


def check_command(words: Sequence[str]) -> None:
    """Raise a usage error if the first word is a commonly guessed command."""
    if words and (remedy := _COMMANDS.get(words[0])):
        raise UsageError(f"There is no command {words[0]!r}. {remedy}")


def check_flags(command: str, words: Sequence[str]) -> None:
    """Raise a usage error if a word before any `--` is a commonly guessed flag."""
    for word in takewhile(lambda word: word != "--", words):
        if remedy := _FLAGS.get(command, {}).get(word):
            raise UsageError(f"`{command}` has no {word}. {remedy}")
