"""The command lines of the benchmarks, whose help is each one's docstring."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path


def script_parser(description: str | None) -> ArgumentParser:
    return ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)


def corpus_parser(description: str | None) -> ArgumentParser:
    parser = script_parser(description)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--pair", required=True)
    return parser
