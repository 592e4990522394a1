"""The `detokenize` command."""

from collections.abc import Iterator
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.formats.files.output import write_output
from phrasemill.languages import base_language, language_code
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.flags import option


def detokenize(
    context: typer.Context,
    *,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A sentence of tokens on each line.")
    ] = "-",
    language: Annotated[
        str | None,
        option(
            "--language CODE", "The text's language: zh, en...  [default: a workspace's target]"
        ),
    ] = None,
    encoding: flags.Encoding = None,
    location: groups.FolderOrUrl,
) -> None:
    """Turn tokens, such as a decoder's output, back into text.

    Rules give the spacing, and a capital to each sentence. If a workspace is named, names and
    other words are also written as its own text has them. Every line in gives one line out.

    \b
      phrasemill detokenize output.tok --language en
      moses2 -f system/moses.ini < input.tok | phrasemill detokenize -w phrasemill-workspace
    """
    from phrasemill.api.sentences import in_parts, sentence_fault
    from phrasemill.detokenizer import detokenize as rules
    from phrasemill.formats.files.text_file import TextFile
    from phrasemill.text.folding import Folding

    code = language_code(language) if language else None
    if not (has_workspace := groups.is_location_given(context)) and not code:
        raise UsageError("Name the text's language, as in --language en, or a workspace with -w.")
    text = TextFile(file, encoding, [code] if code else [])

    def lines() -> Iterator[str]:
        for number, line, fault in text.lines():
            if reason := fault or sentence_fault(line):
                notify(f"Left empty {text.name}, line {number}: {reason}.")
            yield "" if reason else line

    def restore(part: list[str]) -> bytes:
        if has_workspace:
            restored = location.read(lambda workspace: workspace.detokenize(part, code))
        else:
            restored = rules.detokenize(rules.as_sentences(part), Folding(base_language(str(code))))
        return "".join(f"{line}\n" for line in restored).encode()

    write_output(None, map(restore, in_parts(lines())))
