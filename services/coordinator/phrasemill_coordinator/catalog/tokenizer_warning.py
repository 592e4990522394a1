"""The warning that a workspace's text would be read better by the current tokenizer."""

from phrasemill.errors import StorageError
from phrasemill.settings import TOKENIZER_VERSION
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.store.files import FileKind
from phrasemill.text.folding import Folding
from phrasemill.text.segmentation.segmenters import segmenter_for
from phrasemill.text.sentences import as_written
from phrasemill.text.token_patterns import token_pattern

# `status` must be quick at any size, so it looks at about this many pairs, from this many batches.
_SAMPLE_PAIRS, _SAMPLE_BATCHES = 400, 4
_SPREAD = f"""
    SELECT batch FROM batches WHERE {manifest.SEARCHABLE}
    AND batch >= (SELECT max(batch) FROM batches) * ? ORDER BY batch LIMIT 1
"""


def tokenizer_warnings(catalog: Transaction) -> list[str]:
    """Return a warning if a rebuild would change the words of some sampled pairs."""
    settings = stored_settings(catalog)
    if settings.tokenizer >= TOKENIZER_VERSION:
        return []
    try:
        pairs = _sample(catalog)
    except StorageError:  # The rest of the status is still wanted, and `check` reports this.
        return []
    foldings = Folding.by_side(settings)
    changed = sum(
        any(_changes(pair[k], foldings[k], tokenized=settings.tokenized) for k in (0, 1))
        for pair in pairs
    )
    if not changed:
        return []
    return [
        f"The workspace has version {settings.tokenizer} of the tokenizer. Version "
        f"{TOKENIZER_VERSION} reads the words of {changed} of {len(pairs)} sampled pairs better. "
        "To use it, run `phrasemill rebuild`."
    ]


def _sample(catalog: Transaction) -> list[list[str]]:
    """Return some tokenized pairs from all over the workspace."""
    from phrasemill.storage.segments import text_files  # It loads Arrow.

    shares = (k / _SAMPLE_BATCHES for k in range(_SAMPLE_BATCHES))
    numbers = sorted({number for share in shares for number in catalog.values(_SPREAD, share)})
    pairs = []
    for batch in manifest.batches(catalog, numbers):
        rows = batch.indexes()[:: 1 + batch.pairs * len(numbers) // _SAMPLE_PAIRS]
        texts = text_files.read_all(catalog.store, batch.files[FileKind.TEXT]).take(rows)
        pairs += [text.split("\n") for text in texts.to_pylist()]
    return pairs


def _changes(sentence: str, old: Folding, *, tokenized: bool) -> bool:
    """Return whether the current version would split or fold a sentence differently."""
    new, text = old._replace(version=TOKENIZER_VERSION), as_written(sentence)
    if old.fold(text) != new.fold(text):
        return True
    if tokenized:
        return False
    before, after = (token_pattern(*folding).findall(text) for folding in (old, new))
    is_segmented_now = segmenter_for(*new) != segmenter_for(*old)
    return is_segmented_now or before != after or old.table_form(text) != new.table_form(text)
