"""Detection of the language pair that the files declare, for a command that was given none."""

from collections.abc import Sequence

from phrasemill.errors import UsageError
from phrasemill.formats.detection.file_discovery import FileGroup
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.keyed.pairing import KeyedFile, bundle_languages, bundles
from phrasemill.formats.languages import language_names
from phrasemill.formats.localization.document import Document
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.parallel_files import languages_from_paths
from phrasemill.formats.tabular.reader import table_languages
from phrasemill.languages import LanguagePair


def declared_pair(groups: Sequence[FileGroup], options: ReadOptions) -> LanguagePair:
    """Return the two languages that file names, headers and documents declare.

    Raise UsageError if they declare more or fewer.
    """
    contents = [content for group in groups for content in group.contents]
    declared = [languages_from_paths([c.name for c in contents if isinstance(c, TextFile)])]
    declared += map(bundle_languages, bundles([c for c in contents if isinstance(c, KeyedFile)]))
    for content in contents:
        if isinstance(content, Document):
            declared.append(_merge_variants(content.declared(), content.mixtures))
        elif isinstance(content, list):
            declared += (table_languages(table, options) for table in content)
    if len(declared) > 1:  # Other text beside a translation memory is seldom a corpus.
        declared = [codes for codes in declared if len(codes) > 1] or declared
    languages = list(dict.fromkeys(language for codes in declared for language in codes))
    if options.columns:
        requested = [language_names.language_of(str(column)) for column in options.columns]
        languages = list(map(str, requested)) if set(requested) <= set(languages) else languages
    # One file may say `en` where another says `en-US`.
    distinct = [code for code in languages if not _has_variant(code, languages, declared)]
    if len(distinct) == 2:
        return LanguagePair(*sorted(distinct, key=lambda code: _first_mention(code, languages)))
    names = groups[0].name if len(groups) == 1 else "The files"
    if len(distinct) > 2:
        raise UsageError(
            f"{names} {'has' if len(groups) == 1 else 'have'} {len(languages)} languages: "
            f"{', '.join(languages)}. Choose two, as in --pair {LanguagePair(*languages[:2])}."
        )
    known = f" The only one declared is {languages[0]}." if languages else ""
    raise UsageError(f"Name the languages, as in --pair zh-en.{known}")


def _merge_variants(codes: list[str], mixtures: language_names.Mixtures) -> list[str]:
    """Replace the variants of a language that a memory uses interchangeably by the language."""
    merged = []
    for code in codes:
        base = code.partition("-")[0]
        variants = [other for other in codes if other.partition("-")[0] == base]
        is_mixed = len(variants) > 1 and language_names.are_interchangeable(variants, mixtures)
        merged.append(base if is_mixed else code)
    return list(dict.fromkeys(merged))


def _has_variant(code: str, languages: list[str], declared: list[list[str]]) -> bool:
    """Return whether the code has exactly one variant, and no file declares the two together."""
    variants = [other for other in languages if other.startswith(f"{code}-")]
    return len(variants) == 1 and not any({code, *variants} <= set(codes) for codes in declared)


def _first_mention(code: str, languages: list[str]) -> int:
    """Return the index of the first language that is this code or a less specific form of it."""
    return next(k for k, other in enumerate(languages) if f"{code}-".startswith(f"{other}-"))
