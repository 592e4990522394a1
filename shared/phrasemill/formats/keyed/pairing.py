"""The choice of a source and a target among keyed files, and the pairing of their messages."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from phrasemill.errors import NothingToReadError
from phrasemill.formats.file_types import InputFormat
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.keyed import apple, json_messages, properties, xml_resources
from phrasemill.formats.keyed.messages import MAX_CHARACTERS, MAX_MESSAGES, Message, too_large
from phrasemill.formats.languages import language_names
from phrasemill.formats.localization.document import Document
from phrasemill.formats.localization.locale_paths import LocalePath, split_locale
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Skip, Unit, code_or_default
from phrasemill.languages import LanguagePair

KEYED_READERS: dict[InputFormat, Callable[[TextFile], Iterator[Message]]] = {
    InputFormat.ANDROID: xml_resources.read_android,
    InputFormat.RESX: xml_resources.read_resx,
    InputFormat.STRINGS: apple.read_messages,
    InputFormat.PROPERTIES: properties.read_messages,
    InputFormat.JSON: json_messages.read_messages,
}


class KeyedFile(NamedTuple):
    """A file of one language's messages."""

    file: TextFile
    kind: InputFormat
    locale: LocalePath

    @classmethod
    def of(cls, file: TextFile, kind: InputFormat, pair: LanguagePair) -> "KeyedFile":
        locale = split_locale(file.name, pair)
        if kind is InputFormat.JSON and (tag := json_messages.declared_language(file)):
            locale = locale._replace(language=code_or_default(tag, "") or locale.language)
        return cls(file, kind, locale)

    @property
    def name(self) -> str:
        return self.file.name

    def messages(self) -> dict[str, Message]:
        """Return its messages by key. Of two with one key, programs use the later."""
        by_key, length = {}, 0
        for count, message in enumerate(KEYED_READERS[self.kind](self.file), 1):
            by_key[message.key] = message
            length += len(message.key) + len(message.text) + len(message.note)
            if length > MAX_CHARACTERS or count > MAX_MESSAGES:
                raise too_large(self.name)
        return by_key


def bundles(files: Sequence[KeyedFile]) -> list[list[KeyedFile]]:
    """Group the files whose paths differ only in language. Just two belong together anyhow."""
    by_path = defaultdict(list)
    for file in files:
        by_path[file.kind, file.locale.rest if len(files) > 2 else ""].append(file)
    return list(by_path.values())


def bundle_languages(bundle: Sequence[KeyedFile]) -> list[str]:
    """Return a bundle's languages. A default file, whose path names none, is taken for English."""
    named = [file.locale.language for file in bundle]
    if len(bundle) < 2 or not any(named):
        return []
    return list(dict.fromkeys(code or "en" for code in sorted(named, key=bool)))


def paired_document(bundle: Sequence[KeyedFile], wanted: Sequence[str]) -> Document:
    """Return the messages of the bundle's files for two languages, as one document."""
    source, target = _choose_files(bundle, wanted)
    sides = zip((source, target), wanted, strict=True)
    assumed = [f"{f.name} is taken for {code}" for f, code in sides if not f.locale.language]
    if target.locale.language is None and source.locale.language:
        source, target = target, source  # The default file has the originals.
    notes = [f"paired by key with {target.name}", *source.file.notes]
    if len(assumed) == 1:  # Of two such files, their text decides.
        notes += assumed
    notes += [f"{target.name} is {note}" for note in target.file.notes]
    return Document(source.file.stored, source.kind, partial(_units, source, target), notes)


def _choose_files(bundle: Sequence[KeyedFile], wanted: Sequence[str]) -> list[KeyedFile]:
    if len(bundle) == 1:
        raise NothingToReadError(
            f"{bundle[0].name} has the messages of one language. Give the other language's file "
            "too, or the folder that has both."
        )
    defaults = [file for file in bundle if file.locale.language is None]
    named = {file.locale.language: file for file in bundle if file.locale.language}
    if defaults:  # Beside a default, en-GB has only the messages that differ.
        named = {
            code: f for code, f in named.items() if code in wanted or not code.startswith("en-")
        }
    matched = language_names.match_pair(bundle[0].name, named, wanted)
    if len(defaults) == len(bundle) == 2:
        return defaults
    if all(matched) or (any(matched) and len(defaults) == 1):
        return [named[codes[0]] if codes else defaults[0] for codes in matched]
    missing = [code for code, codes in zip(wanted, matched, strict=True) if not codes]
    raise NothingToReadError(
        f"{bundle[0].name} and the files beside it have no {missing[-1]}: their names say "
        f"{', '.join(named) or 'no language'}. Check --pair. If the names are wrong, give two of "
        "their languages with --columns."
    )


def _units(source: KeyedFile, target: KeyedFile) -> Iterator[Unit]:
    """Yield a unit for each of the source's messages, and for each that only the target has."""
    languages = source.locale.language or ORIGINAL, target.locale.language or TRANSLATION
    translations = target.messages()
    for key, message in source.messages().items():
        translation = translations.pop(key, Message(0, key, ""))
        texts = list(zip(languages, (message.text, translation.text), strict=True))
        notes = [("note", note) for note in dict.fromkeys([message.note, translation.note])]
        reason = message.skip_reason or translation.skip_reason
        if translation.text and translation.array_sizes != message.array_sizes:
            reason = Skip.UNEVEN_ARRAY
        yield Unit(message.line, texts, reason, [("id", key), *notes])
    for extra in translations.values():
        yield Unit(extra.line, [(languages[0], ""), (languages[1], extra.text)], Skip.NO_SOURCE)
