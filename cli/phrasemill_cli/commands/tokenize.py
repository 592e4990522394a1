"""The `tokenize` command."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from phrasemill.api.configuration import ConfigSpec
from phrasemill.errors import UsageError
from phrasemill.formats.files.output import write_output
from phrasemill.formats.moses_escaping import escape as moses_escape
from phrasemill.grouping import split_by_size
from phrasemill.languages import LanguagePair, base_language, language_code
from phrasemill.settings import TOKENIZER_VERSION, Settings
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.model_flags import SEGMENTER_HELP

_GROUP_CHARACTERS, _GROUP_LINES = 100_000, 2000  # A model tokenizes many lines at once.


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
    segmenter: Annotated[list[Path] | None, option("--segmenter FILE", SEGMENTER_HELP)] = None,
    ner: Annotated[
        Path | None,
        option("--ner FILE", "A tagger of names, to join those that a segmenter splits."),
    ] = None,
    encoding: flags.Encoding = None,
) -> None:
    """Print text of one language as the table has it.

    A decoder's input then matches. Every line in gives one line out.

    \b
      phrasemill tokenize input.txt --language zh > input.tok
    """
    from phrasemill.formats.files.text_file import TextFile
    from phrasemill.text.custom.models import TokenizerModels
    from phrasemill.text.custom.side_tokenizer import SideTokenizer
    from phrasemill.text.folding import Folding
    from phrasemill_cli.words.lines import usable_lines

    if escape_only and (segmenter or ner):
        raise UsageError(
            "--escape-only keeps the text's own tokens. Leave out --segmenter and --ner."
        )
    code = language_code(language)
    settings = Settings(LanguagePair(code, code), tokenized=escape_only, tokenizer=version)
    named = {"source_segmenter": segmenter, "source_ner": ner and [ner]}
    spec = ConfigSpec(encoding=encoding, models={k: paths for k, paths in named.items() if paths})
    tokenizer = SideTokenizer(settings, TokenizerModels(**spec.read_models(settings, notify)), 0)
    tokenizer("")  # So that a segmenter which is not installed shows at once.
    folding = Folding(base_language(code), version)

    def lines() -> Iterator[bytes]:
        text = usable_lines(TextFile(file, encoding, [code]))
        for group in split_by_size(text, len, _GROUP_CHARACTERS, _GROUP_LINES):
            for sentence in tokenizer.tokenize_all(group):
                tokens = folding.table_form(sentence, tokenized=escape_only)
                yield f"{moses_escape(tokens) if escape else tokens}\n".encode()

    write_output(None, lines())
