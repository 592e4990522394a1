"""The `tokenize` command."""

from collections.abc import Iterator
from typing import Annotated

import typer

from phrasemill.formats.files.output import write_output
from phrasemill.formats.moses_escaping import escape as moses_escape
from phrasemill.languages import base_language, language_code
from phrasemill.settings import TOKENIZER_VERSION
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags
from phrasemill_cli.options.flags import option


def tokenize(
    language: Annotated[str, option("--language CODE", "The text's language: zh, en...")],
    file: Annotated[str, typer.Argument(metavar="FILE", help="A sentence on each line.")] = "-",
    escape: Annotated[
        bool, option("--escape/--no-escape", "Write & | < > ' \" [ ] as a Moses table has them.")
    ] = True,
    escape_only: Annotated[
        bool, option("--escape-only", "Keep the text's own tokens, for a --tokenized workspace.")
    ] = False,
    version: Annotated[
        int,
        option(
            "--tokenizer N",
            "The version of the rules, for the table of a workspace that has an earlier one.",
            min=1,
            max=TOKENIZER_VERSION,
        ),
    ] = TOKENIZER_VERSION,
    encoding: flags.Encoding = None,
) -> None:
    """Print text of one language as the table has it.

    A decoder's input then matches. Every line in gives one line out.

    \b
      phrasemill tokenize input.txt --language zh > input.tok
    """
    from phrasemill.formats.files.text_file import TextFile
    from phrasemill.text.folding import Folding
    from phrasemill.text.tokenizer import tokenizer

    code = language_code(language)
    tokenize_line = tokenizer(code, version, tokenized=escape_only)
    folding = Folding(base_language(code), version)
    text = TextFile(file, encoding, [code])

    def lines() -> Iterator[bytes]:
        for number, line, fault in text.lines():
            if fault:
                notify(f"Left empty {text.name}, line {number}: {fault}.")
            tokens = "" if fault else folding.table_form(tokenize_line(line), tokenized=escape_only)
            yield f"{moses_escape(tokens) if escape else tokens}\n".encode()

    write_output(None, lines())
