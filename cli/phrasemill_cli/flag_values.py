"""From the values of flags to the settings and names that the rest of the program takes."""

from pathlib import Path
from typing import Any

from phrasemill.api.ingest.input_specs import checked_name
from phrasemill.languages import LanguagePair
from phrasemill.settings import NO_MODEL, AlignMethod, Extraction, strategies_named
from phrasemill.system.surrogates import without_surrogates


def given_settings(
    pair: str | None,
    tokenized: bool | None,
    extract: Extraction | None = None,
    max_length: int | None = None,
    max_tokens: int | None = None,
    aligner: AlignMethod | None = None,
    strategies: str | None = None,
    source_parser: str | None = None,
    target_parser: str | None = None,
) -> dict[str, Any]:
    """None stands for a setting that was left out."""
    return {
        "pair": None if pair is None else LanguagePair.parse(pair),
        "tokenized": tokenized,
        "extract": extract,
        "max_length": max_length,
        "max_tokens": max_tokens,
        "aligner": aligner,
        "source_parser": _parser(source_parser),
        "target_parser": _parser(target_parser),
        "strategies": None if strategies is None else strategies_named([strategies]),
    }


def _parser(name: str | None) -> str | None:
    """A workspace keeps it, so it must mean the same in any folder."""
    if name and name != NO_MODEL and Path(name).exists():
        return str(Path(name).absolute())
    return "" if name == NO_MODEL else name or None


def words(given: list[str] | None) -> tuple[str, ...]:
    return tuple(without_surrogates(word) for word in given or ())


def corpus_names(given: list[str] | None) -> tuple[str, ...]:
    return tuple(map(checked_name, given or ()))
