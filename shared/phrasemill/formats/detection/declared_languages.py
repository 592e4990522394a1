"""The language pair that some files declare, for a command that was given none."""

from collections.abc import Sequence

from phrasemill.errors import UsageError
from phrasemill.formats.detection.file_discovery import NamedFiles
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages import language_names
from phrasemill.formats.localization.reader import Document
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.parallel_files import named_languages
from phrasemill.formats.tabular.reader import header_of
from phrasemill.languages import LanguagePair


def declared_pair(given: Sequence[NamedFiles], options: ReadOptions) -> LanguagePair:
    contents = [content for named in given for content in named.contents]
    declared = [named_languages([one.name for one in contents if isinstance(one, TextFile)])]
    for content in contents:
        if isinstance(content, Document):
            declared.append(content.declared())
        elif isinstance(content, list):
            headers = (header_of(table, options) for table in content)
            declared += [header.languages for header in headers if header]
    if len(declared) > 1:  # Other text beside a memory is seldom a corpus.
        declared = [own for own in declared if len(own) > 1] or declared
    languages = list(dict.fromkeys(language for own in declared for language in own))
    if options.columns:
        asked = [language_names.language_of(str(column)) for column in options.columns]
        languages = list(map(str, asked)) if set(asked) <= set(languages) else languages
    # One file may say `en` where another says `en-US`.
    apart = [one for one in languages if not _has_variant(one, languages, declared)]
    if len(apart) == 2:
        return LanguagePair(*sorted(apart, key=lambda one: _first_mention(one, languages)))
    names = given[0].name if len(given) == 1 else "The files"
    if len(apart) > 2:
        raise UsageError(
            f"{names} {'has' if len(given) == 1 else 'have'} {len(languages)} languages: "
            f"{', '.join(languages)}. Choose two, as in --pair {LanguagePair(*languages[:2])}."
        )
    known = f" The only one declared is {languages[0]}." if languages else ""
    raise UsageError(f"Name the languages, as in --pair zh-en.{known}")


def _has_variant(code: str, languages: list[str], declared: list[list[str]]) -> bool:
    variants = [one for one in languages if one.startswith(f"{code}-")]
    return len(variants) == 1 and not any({code, *variants} <= set(own) for own in declared)


def _first_mention(code: str, languages: list[str]) -> int:
    return next(k for k, one in enumerate(languages) if f"{code}-".startswith(f"{one}-"))
