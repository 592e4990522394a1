"""The reducers' job that counts how a workspace's text writes some words, for the detokenizer."""

from typing import ClassVar

from phrasemill.messages.language_model import TextRequest
from phrasemill.messages.reduce import Reduced
from phrasemill.storage.store.files import FileRef


class CountedForms(Reduced):
    counts: FileRef
    words: FileRef


class CountForms(TextRequest):
    reply: ClassVar[type[CountedForms]] = CountedForms

    side: int
    contexts: FileRef  # The hashes of those that are wanted, in order.
