"""Argument parsers for the benchmarks and training scripts, whose help is their docstring."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path


def script_parser(description: str | None) -> ArgumentParser:
    return ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)


def corpus_parser(description: str | None) -> ArgumentParser:
    """Return a parser for a script that takes a corpus and its language pair."""
    parser = script_parser(description)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--pair", required=True)
    return parser
