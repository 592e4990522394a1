"""The phrases of the text that a decoder is to translate, for cutting a table down to those."""

from collections.abc import Sequence

import numpy as np

from phrasemill.formats.moses_escaping import RULE_ENDING, RULE_GAP, escape, unescape
from phrasemill.numeric.arrays import Bools, Hashes, Ints, expand_ranges
from phrasemill.numeric.sparse_counts import positions
from phrasemill.settings import MAX_LENGTH, Settings
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.folding import table_forms
from phrasemill.text.hashing import phrase_hashes, word_hashes
from phrasemill.text.tokenizer import split_at_spaces
from phrasemill.text.tokens import Tokens


class InputPhrases:
    """The hashes of a test set's phrases, of up to `MAX_LENGTH` words."""

    def __init__(
        self,
        sentences: Sequence[str],
        settings: Settings | None = None,
        models: TokenizerModels = NO_MODELS,
    ) -> None:
        """Index sentences of tokens, escaped or not, or of the raw text that `settings` are for."""
        readings = {split_at_spaces(read(line)) for line in sentences for read in (str, unescape)}
        if settings:
            tokenized = SideTokenizer(settings, models, 0).tokenize_all(sentences)
            readings.update(map(table_forms(settings)[0], tokenized))
        tokens = Tokens.of(list(readings - {""}), escape)
        words, starts = word_hashes(tokens), np.arange(tokens.first[-1])
        stops = tokens.first[1:].repeat(np.diff(tokens.first))
        by_length = (_hashes(words, starts, stops, size) for size in range(1, MAX_LENGTH + 1))
        self._hashes = np.sort(np.concatenate(list(by_length)))

    def covers(self, sources: Tokens) -> Bools:
        """Return which sources, as a Moses table spells them, have only phrases of the test set.

        For a rule, those are the words between its gaps. A longer phrase is tested part by part.
        """
        words = word_hashes(sources)
        symbols = np.flatnonzero(np.isin(words, word_hashes(Tokens.of([RULE_GAP + RULE_ENDING]))))
        run_starts = np.sort(np.append(sources.first[:-1], symbols + 1))
        run_stops = np.sort(np.append(sources.first[1:], symbols))
        last_starts = np.maximum(run_stops - MAX_LENGTH, run_starts)
        sizes = np.where(run_stops > run_starts, last_starts + 1 - run_starts, 0)
        starts = expand_ranges(run_starts, run_starts + sizes)
        parts = _hashes(words, starts, run_stops.repeat(sizes), MAX_LENGTH)
        missing = starts[positions(self._hashes, parts) < 0]
        is_covered = np.ones(len(sources.first) - 1, np.bool_)
        is_covered[sources.first.searchsorted(missing, "right") - 1] = False
        return is_covered


def _hashes(words: Hashes, starts: Ints, stops: Ints, size: int) -> Hashes:
    """Return the hash of `size` words from each start, or of fewer if its stop comes first."""
    return phrase_hashes(words, starts, np.minimum(starts + size, stops) - 1)
