"""The `translate` command."""

from pathlib import Path
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.formats.files.output import write_output
from phrasemill.settings import TranslationMethod
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.output_check import check_output


def translate(
    *,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A sentence on each line, or XLIFF or PO.")
    ] = "-",
    output: Annotated[Path | None, option("-o --output FILE", "Write here.")] = None,
    method: flags.Method = TranslationMethod.PHRASES,
    nbest: Annotated[
        int, option("--nbest N", "Give up to N translations, with tabs between.", min=1, max=100)
    ] = 1,
    json: Annotated[
        bool, option("--json", "Print a line of JSON for each, with the examples behind it.")
    ] = False,
    pair: flags.ExpectedPair = None,
    encoding: flags.Encoding = None,
    location: groups.FolderOrUrl,
) -> None:
    """Translate from the workspace's own pairs and terms.

    Every line in gives one line out. In an XLIFF or PO file, the empty targets are filled and
    marked for review, and nothing else changes.

    \b
      echo 请问，机场在哪里？ | phrasemill translate
      phrasemill translate messages.po -o messages.draft.po
    """
    from phrasemill.api.translations import TranslationOptions, check_languages
    from phrasemill.formats.files.text_file import TextFile
    from phrasemill.formats.pretranslation.document import Document, bilingual_format
    from phrasemill.languages import LanguagePair
    from phrasemill_cli.translate.translate_files import FileTranslator

    own = location.language_pair()
    if pair:
        check_languages(own, *LanguagePair.parse(pair), "--pair")
    if output:
        check_output(output, location, [file])
    text = TextFile(file, encoding, [own.source])
    translator = FileTranslator(
        location, own, TranslationOptions(method=method, nbest=nbest, parts=json)
    )
    if not (kind := bilingual_format(text)):
        write_output(output, translator.lines(text, as_json=json))
    elif json or nbest > 1:
        raise UsageError(
            f"--json and --nbest are for lines of text. Leave them out for {text.name}."
        )
    else:
        document = Document(text, kind)
        for source, target in document.languages if not pair else ():
            check_languages(own, source, target, text.name, f" To use it anyway, add --pair {own}.")
        write_output(output, [translator.document(document)])
    translator.report()
