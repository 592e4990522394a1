"""Documents as an input of pairs, which it has only once a miner has aligned them."""

import hashlib
from collections.abc import Generator

from phrasemill.api.documents.alignments import DocumentPair, report
from phrasemill.api.documents.pairing import AlignGroups, align_collection
from phrasemill.api.reporter import Notify
from phrasemill.errors import UsageError
from phrasemill.formats import stored_unit
from phrasemill.formats.documents.collection import DocumentGroup
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair


class DocumentsInput:
    """Implements `Input`. A pair's line is its number, and its metadata has its places."""

    def __init__(self, name: str, group: DocumentGroup, options: ReadOptions) -> None:
        self.name, self.notes = name, list[str]()
        self._group, self._options = group, options
        self._pairs: list[DocumentPair] = []

    @property
    def digest(self) -> str:
        """Return a digest of the text. One of the pairs would change as the word model does."""
        digest = hashlib.sha256()
        for side, files in enumerate(self._group):
            for one in files:
                lines = (f"{side}\t{paragraph.text}\n" for paragraph in one.document.paragraphs)
                digest.update("".join([*lines, "\n"]).encode())
        return digest.hexdigest()

    def align(self, align_groups: AlignGroups, notify: Notify) -> None:
        """Find the pairs, or raise if there is none."""
        found = align_collection(self._group, self._options.pair, align_groups)
        self._pairs = [pair for one in found.documents for pair in one.pairs()]
        *problems, summary = report(found)
        if not self._pairs:
            raise UsageError(
                "\n".join(
                    [
                        f"{self.name} has no usable pair.",
                        *(line.removeprefix("Warning: ") for line in problems),
                    ]
                )
            )
        for message in [*problems, summary]:
            notify(message)

    def read(self) -> Generator[Pair | Reject]:
        for number, found in enumerate(self._pairs, 1):
            metadata = [
                ("alignment-score", f"{found.score:g}"),
                ("source-place", f"{found.source_file}, {found.source_place}"),
                ("target-place", f"{found.target_file}, {found.target_place}"),
            ]
            segments = [stored_unit.plain_segment(text) for text in (found.source, found.target)]
            unit = stored_unit.to_text(stored_unit.new_unit(metadata, self._options.pair, segments))
            pair = check_pair(
                self.name, Pair(number, found.source, found.target, unit=unit), self._options
            )
            if isinstance(pair, Reject):
                pair = pair._replace(reason=f"{pair.reason} (it is at {metadata[1][1]})")
            yield pair

    def line_count(self) -> None:
        return None
