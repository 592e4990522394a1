"""A streaming filter for the lines of a Moses table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress

import numpy as np

from phrasemill.errors import PhrasemillError
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Doubles
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter, RegressionFilter
from phrasemill.text.folding import ANY_LANGUAGE, Foldings
from phrasemill.text.phrase_ids import GAP, has_swapped_gaps, spelling, with_plain_gaps
from phrasemill.verdicts import Judgement, Verdict
from phrasemill.word_model.layout import Row
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.regression import MODEL_1_FLOOR
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.moses_tables.features import TABLE_FEATURES, table_features
from phrasemill_filter.moses_tables.line_block import BLOCK_LINES, LineBlock
from phrasemill_filter.moses_tables.lines import GAP_MARK, TableLine, parse_line

# With the default filter, a line stays if it is more likely right than wrong.
THRESHOLD = 0.5
MAX_REPORTS = 20  # This many malformed lines are reported. The rest are only counted.
# Bounds a block's memory when its phrases are long.
_MAX_BLOCK_CELLS = 2_000_000
# A workspace that knows fewer of the table's words is probably of other languages.
_MIN_KNOWN_SHARE = 0.3


class TableFilter:
    """A filter that keeps the lines that score at least `min_score`, and counts all lines.

    A user's verdict on a line outranks its score.
    """

    def __init__(
        self,
        model: FilterModel,
        resources: WordResources,
        verdicts: Iterable[Judgement],
        min_score: float | None,
        foldings: Foldings = (ANY_LANGUAGE, ANY_LANGUAGE),
    ) -> None:
        self.kept = self.dropped = self.malformed = 0
        self._model, self._resources, self._foldings = model, resources, foldings
        default = THRESHOLD if isinstance(model, NetworkFilter) else model.threshold
        self._min_score = default if min_score is None else min_score
        self._verdicts = {_verdict_key(v, foldings): v.verdict != Verdict.REJECT for v in verdicts}
        self._known = np.zeros((2, 2), np.int64)  # By side: tokens that the model knows, and all.

    def filter_lines(
        self, name: str, lines: Iterable[bytes], notify: Callable[[str], None]
    ) -> Iterator[bytes]:
        """Yield the kept lines, byte for byte. Blank and malformed lines are left out."""
        raw, parsed, cells = [], [], 0
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    parsed.append(parse_line(line.decode("utf-8-sig", "replace")))
                    raw.append(line)
                    cells += (parsed[-1].source.count(" ") + 1) * (parsed[-1].target.count(" ") + 1)
            except ValueError as error:
                self.malformed += 1
                if self.malformed <= MAX_REPORTS:
                    notify(f"Left out {name}, line {number}: {error}.")
                elif not (parsed or self.kept or self.dropped):
                    break
            if len(raw) == BLOCK_LINES or cells > _MAX_BLOCK_CELLS:
                yield b"".join(compress(raw, self._decide(parsed)))
                raw, parsed, cells = [], [], 0
        if raw:
            yield b"".join(compress(raw, self._decide(parsed)))
        if not self.kept + self.dropped:
            raise PhrasemillError(
                f"{name} has no line of a Moses table. Name one, plain or gzipped."
            )
        if (self._known[:, 0] < _MIN_KNOWN_SHARE * self._known[:, 1]).any():
            notify(
                f"Warning: the workspace knows few of the words in {name}. Check that both have "
                "the same languages, in the same order."
            )

    def _decide(self, lines: Sequence[TableLine]) -> list[bool]:
        """Return whether to keep each line, and add the lines to the totals."""
        block = LineBlock.of(lines, self._resources)
        scores = line_scores(block, self._model).round(SCORE_DIGITS)
        keeps: list[bool] = (scores >= self._min_score).tolist()
        if self._verdicts:
            keys = (_line_key(line, self._foldings) for line in lines)
            keeps = list(map(self._verdicts.get, keys, keeps))
        if self._resources.model:
            words = block.batch.words
            for k, side in enumerate((words.source, words.target)):
                occurrences = words.model_row(Row.OCCURRENCES + k, side.keys)
                self._known[k] += np.count_nonzero(occurrences), side.first[-1]
        self.kept += sum(keeps)
        self.dropped += len(keeps) - sum(keeps)
        return keeps


def line_scores(block: LineBlock, model: FilterModel) -> Doubles:
    """Return each line's score. The regression takes a typical value for a missing feature."""
    if isinstance(model, NetworkFilter):
        net = Predictor.built_in("phrasemill_filter.moses_tables", "network.json", TABLE_FEATURES)
        return net(table_features(block))
    classifier = classifier_of(model)
    columns = classifier.features(block.batch, block.spans)
    if isinstance(model, RegressionFilter):
        columns[0, np.diff(block.batch.links.first) == 0] = np.nan
        if not block.batch.words.resources.model:  # lex(s|t) is Model 1's product over the links.
            source, target = block.spans.lengths()
            weight = (np.log(block.scores[1] + 1e-300) / source).clip(min=np.log(MODEL_1_FLOOR))
            columns[1] = weight - np.log(target + 1)
        columns = np.where(np.isnan(columns), np.array(model.typical, np.float32)[:, None], columns)
    return classifier.predict(columns)


def _verdict_key(judgement: Judgement, foldings: Foldings) -> tuple[str, str, bool]:
    """Return the two spellings of a verdict's entry, and whether its gaps change places."""
    phrases = judgement.source, judgement.target
    source, target = (with_plain_gaps(phrase).replace(GAP, GAP_MARK) for phrase in phrases)
    is_swapped = has_swapped_gaps(judgement.source) != has_swapped_gaps(judgement.target)
    return spelling(source, foldings[0]), spelling(target, foldings[1]), is_swapped


def _line_key(line: TableLine, foldings: Foldings) -> tuple[str, str, bool]:
    """Return the two spellings of a line, and whether its gaps change places."""
    words = line.source.split(" ")
    gaps = [j for i, j in line.links if words[i] == GAP_MARK]
    return (
        spelling(line.source, foldings[0]),
        spelling(line.target, foldings[1]),
        gaps != sorted(gaps),
    )
