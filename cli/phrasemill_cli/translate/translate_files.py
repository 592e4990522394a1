"""Takes a file's lines or its empty targets through a workspace's translator, some at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

from phrasemill.api.sentences import sentence_fault
from phrasemill.api.translations import (
    Translation,
    TranslationOptions,
    TranslationQuery,
    Translations,
    in_requests,
    percent,
)
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.pretranslation.document import Document
from phrasemill.formats.pretranslation.empty_targets import Draft
from phrasemill.languages import LanguagePair
from phrasemill.plurals import counted
from phrasemill.settings import TranslationMethod
from phrasemill_cli.display.terminal import notify
from phrasemill_coordinator.workspace import Location, WorkspaceReader

_UNKNOWN_SHARE = 0.5  # Of the letters. Over it, the text may be in another language.
_LINE_ENDS = dict.fromkeys(map(ord, "\n\v\f\r\x1c\x1d\x1e\x85\u2028\u2029"), " ")
_JSON_LINE_ENDS = {code: f"\\u{code:04x}" for code in _LINE_ENDS}


class FileTranslator:
    def __init__(self, location: Location, pair: LanguagePair, options: TranslationOptions) -> None:
        self._location, self._pair, self._options = location, pair, options
        self._warnings: set[str] = set()
        self._methods, self._letters, self._unknown = Counter[str](), 0, 0.0

    def lines(self, file: TextFile, *, as_json: bool) -> Iterator[bytes]:
        """Yield a line for each line. One that cannot be a sentence gives an empty translation."""

        def sentences() -> Iterator[str]:
            for number, line, fault in file.lines():
                if reason := fault or sentence_fault(line):
                    notify(f"Left empty {file.name}, line {number}: {reason}.")
                yield "" if reason else line

        number = 0
        for translations in self._translate(sentences()):
            for translation in translations:
                number += 1
                notify(*(f"{file.name}, line {number}: {text}" for text in translation.warnings))
            lines = map(_as_json if as_json else self._as_text, translations)
            yield "".join(f"{line}\n" for line in lines).encode()

    def document(self, document: Document) -> bytes:
        """Return a file with its empty targets filled."""
        sources, drafts = [s for s in document.sources if not sentence_fault(s)], {}
        with (reporter := self._location.reporter).progress():
            for translations in self._translate(sources):
                for one in translations:
                    drafts[one.source] = Draft(one.target, one.method, percent(one.similarity))
                reporter.show("Translating", len(drafts), len(sources), "distinct text")
        data, filled = document.filled(drafts, notify)
        notify(f"Filled {counted(filled, 'empty target')}, to be reviewed.")
        return data

    def report(self) -> None:
        """Say what a user could not tell from the translations."""
        is_trees, unparsed = (
            self._options.method is TranslationMethod.TREES,
            self._methods["phrases"],
        )
        if is_trees and unparsed and not self._warnings:
            notify(f"{counted(unparsed, 'sentence')} had no parse, and fell back to `phrases`.")
        if self._unknown > _UNKNOWN_SHARE * self._letters:
            notify(
                f"Most of the words are unknown, and were copied. The workspace translates "
                f"{self._pair.source} into {self._pair.target}: check the text's language."
            )

    def _translate(self, sentences: Iterable[str]) -> Iterator[list[Translation]]:
        for part in in_requests(sentences):
            query = TranslationQuery(sentences=part, **dict(self._options))
            reply = self._location.read(partial(_ask, query))
            notify(*(text for text in reply.warnings if text not in self._warnings))
            self._warnings.update(reply.warnings)
            for translation in reply.translations:
                self._methods[translation.method] += 1
                self._letters += len(translation.source)
                self._unknown += len(translation.source) * translation.unknown_share
            yield reply.translations

    def _as_text(self, translation: Translation) -> str:
        texts = [translation.target, *translation.alternatives]
        if self._options.nbest > 1:
            texts = [text.replace("\t", " ") for text in texts]
        return "\t".join(texts).translate(_LINE_ENDS)


def _ask(query: TranslationQuery, workspace: WorkspaceReader) -> Translations:
    return workspace.translate(query)


def _as_json(translation: Translation) -> str:
    return translation.model_dump_json().translate(_JSON_LINE_ENDS)
