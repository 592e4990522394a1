"""The `train` commands that make a segmenter, a tagger of names or a katakana lexicon."""

from pathlib import Path
from typing import Annotated, Any

import typer

from phrasemill.formats.file_types import parse_columns
from phrasemill.languages import language_code
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill_cli.options import flags
from phrasemill_cli.options.expansion import settings_group
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.output_check import model_path

_Files = Annotated[
    list[str], typer.Argument(metavar="FILE", help="One file or several, plain or compressed.")
]
_Model = Annotated[
    Path | None, option("-o --output FILE", "The model.  [default: named after the first file]")
]
_Test = Annotated[
    str | None, option("--test FILE", "Score it on this.  [default: every 20th sentence]")
]
_Language = Annotated[
    str | None, option("--language CODE", "Record the language.  [default: judged by the text]")
]
_Features = Annotated[
    TaggerFeatures,
    option("--features NAME", "default, or paper: only those of Yu et al. (2006), which do worse."),
]
_Iterations = Annotated[int, option("--iterations N", "Passes over the text.", min=1, max=100)]


def segmenter(
    files: _Files,
    output: _Model = None,
    test: _Test = None,
    language: _Language = None,
    features: _Features = TaggerFeatures.DEFAULT,
    rules: Annotated[
        bool | None,
        option(
            "--rules/--no-rules",
            "Join numbers, dates and foreign words by rule.  [default: with --features paper]",
        ),
    ] = None,
    iterations: _Iterations = 10,
    encoding: flags.Encoding = None,
) -> None:
    """Make a word segmenter for a script without spaces.

    It learns from CoNLL-U, or from a sentence on each line with spaces between its words.

    \b
      phrasemill train segmenter zh_gsdsimp-ud-train.conllu -o zh.segmenter
    """
    from phrasemill_cli.words.taggers import TaggerTraining

    output = model_path(output, [*files, test] if test else files, "segmenter")
    code = language_code(language) if language else ""
    training = TaggerTraining(files, output, test, code, features, iterations, encoding)
    training.segmenter(has_rules=features is TaggerFeatures.PAPER if rules is None else rules)


def ner(
    files: _Files,
    output: _Model = None,
    test: _Test = None,
    language: _Language = None,
    features: _Features = TaggerFeatures.DEFAULT,
    iterations: _Iterations = 10,
    encoding: flags.Encoding = None,
) -> None:
    """Make a tagger of people, places and organizations.

    It learns from CoNLL's columns: a word or a character on each line, then its BIO or BIOES tag.

    \b
      phrasemill train ner names.conll -o zh.ner
    """
    from phrasemill_cli.words.taggers import TaggerTraining

    output = model_path(output, [*files, test] if test else files, "ner")
    code = language_code(language) if language else ""
    TaggerTraining(files, output, test, code, features, iterations, encoding).ner()


def katakana(
    *,
    files: _Files,
    output: _Model = None,
    settings: Annotated[dict[str, Any], settings_group("pair")],
    dictionary: flags.Dictionaries = None,
    english: Annotated[
        list[str] | None,
        option("--english FILE", "English text on the same subject. It may be repeated."),
    ] = None,
    sudachi: Annotated[
        bool, option("--sudachi/--no-sudachi", "Weigh Sudachi's splits too, if it is installed.")
    ] = True,
    columns: flags.Columns = None,
    encoding: flags.Encoding = None,
) -> None:
    """Make a lexicon that splits a corpus's katakana compounds.

    It learns from Japanese text or, with --pair, from sentence pairs. You can edit the result.

    \b
      phrasemill train katakana corpus.tsv --pair ja-en -o katakana.tsv
    """
    from phrasemill_cli.words.katakana import KatakanaTraining

    dictionaries, texts = dictionary or [], english or []
    output = model_path(output, [*files, *map(str, dictionaries), *texts], "katakana")
    languages = settings.get("pair")
    layout = parse_columns(columns)
    KatakanaTraining(files, languages, dictionaries, texts, sudachi, encoding, layout).write(output)
