"""The writer of reordering templates (Zhang, Gao, Lu, Sun and Liu).

A template lists the children of two matched nodes. A phrase stands as its label, a linked word as
its tag, and any other word as itself: `VO+的+ng->BNP+PP`.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import pyarrow as pa

from phrasemill.batch.columns import Spans
from phrasemill.errors import ConflictError
from phrasemill.formats.writers.rows import Cell, Rows, as_tuples
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table import scratch_sql
from phrasemill.table.entries import entries
from phrasemill.text.folding import table_forms
from phrasemill.text.sentences import as_written, excerpt
from phrasemill.trees.head_rules import phrase_label
from phrasemill.trees.tree import BLANK, HEAD, PARTIAL_MARK, Tree
from phrasemill_reducer.exports.export import Export
from phrasemill_reducer.exports.links_and_spans import kept_spans, span_columns

_COLUMNS: dict[str, type[Cell]] = {"template": str, "count": int, "labels": str, "order": str}
_COLUMNS |= {"source example": str, "target example": str}

# The example is the shortest. `top` is among the templates of one source.
_COUNT_TEMPLATES = """
    SELECT source || '->' || target AS template, count, labels, links,
           example[2], example[3]
    FROM (
        SELECT source, target, labels, links, count(*) AS count,
               min((length(source_text || target_text), source_text, target_text)) AS example
        FROM stream GROUP BY ALL HAVING count >= {min_count}
    )
    QUALIFY row_number() OVER (PARTITION BY source ORDER BY -count, target, labels, links) <= {top}
    ORDER BY -count, source, target, labels, links
"""
_NO_LIMIT = 1 << 62


class _Instance(NamedTuple):
    """One occurrence of a template. The fields are the columns that the query reads."""

    source: str
    target: str
    labels: str
    links: str  # Between the children, counted from 0.
    source_text: str
    target_text: str


class _Constituent(NamedTuple):
    """A phrase, or a run of its children."""

    label: str
    symbols: list[str]
    child_at: dict[int, int]  # By word.


def template_rows(export: Export) -> Rows:
    """Write each template with its count and its shortest example, the most frequent first."""
    snapshot, selection = export.snapshot, export.selection
    if not snapshot.spec.has_both_trees:
        raise ConflictError(
            "Templates need trees on both sides, and no pair has them. Add pairs with "
            "--source-trees and --target-trees, or name parsers to `phrasemill rebuild`."
        )
    # A template is counted over all its entries, so these limits are its own.
    parts = entries(snapshot, replace(selection, min_count=1, top=None), span_columns)
    kept = kept_spans(snapshot, parts)
    by_batch = (list(_instances(snapshot, batch, spans)) for batch, spans in kept)
    stream = (
        pa.record_batch(list(zip(*instances, strict=True)), _Instance._fields)
        for instances in by_batch
        if instances
    )
    sql = _COUNT_TEMPLATES.format(
        min_count=selection.min_count or 1, top=selection.top or _NO_LIMIT
    )
    chunks = scratch_sql.query(snapshot.scratch_folder, sql, stream)
    return Rows.of(_COLUMNS, (list(as_tuples(chunk.columns)) for chunk in chunks))


def _instances(snapshot: Snapshot, batch: int, spans: Spans) -> Iterator[_Instance]:
    """Yield the templates of those spans in a batch that join children of a node on each side."""
    text = snapshot.sentences(batch, with_trees=True)
    if not text.source_trees or not text.target_trees:
        return
    links = snapshot.aligned_text(batch).links
    spell_source, spell_target = table_forms(snapshot.settings)
    rows = zip(*(column.tolist() for column in spans), strict=True)
    for pair, pair_spans in groupby(rows, lambda row: row[0]):
        if not text.source_trees[pair] or not text.target_trees[pair]:
            continue
        in_pair = slice(links.first[pair], links.first[pair + 1])
        sources, targets = links.source[in_pair].tolist(), links.target[in_pair].tolist()
        source_tree = _TemplateTree(text.source_trees[pair], set(sources), spell_source)
        target_tree = _TemplateTree(text.target_trees[pair], set(targets), spell_target)
        for _, a, b, c, d in pair_spans:
            source, target = source_tree.constituent(a, b), target_tree.constituent(c, d)
            if not source or not target or source.label == target.label == BLANK:
                continue
            order = {
                (source.child_at[i], target.child_at[j])
                for i, j in zip(sources, targets, strict=True)
                if a <= i <= b and c <= j <= d
            }
            yield _Instance(
                "+".join(source.symbols),
                "+".join(target.symbols),
                f"{source.label}->{target.label}",
                " ".join(f"{i}-{j}" for i, j in sorted(order)),
                as_written(excerpt(text.source[pair], a, b)),
                as_written(excerpt(text.target[pair], c, d)),
            )


class _TemplateTree:
    """A parse tree, with the symbol that each node has in a template."""

    def __init__(self, packed: str, linked: set[int], spell: Callable[[str], str]) -> None:
        self._tree = tree = Tree.unpack(packed)
        self._children = tree.children()
        self._words = [[k] if k < len(tree.words) else [] for k in range(len(tree.parents))]
        for node, parent in enumerate(tree.parents[:-1]):
            self._words[parent] += self._words[node]
        self._symbols = tree.labels.copy()
        for k, word in enumerate(tree.words):
            if k not in linked or tree.labels[k] == BLANK:
                self._symbols[k] = spell(word)

    def constituent(self, a: int, b: int) -> _Constituent | None:
        """Return the words from a to b as two or more children of one node, or else None."""
        node = a
        while max(self._words[node]) < b:
            node = self._tree.parents[node]
        inside = [c for c in self._children[node] if any(a <= k <= b for k in self._words[c])]
        child_at = {k: index for index, child in enumerate(inside) for k in self._words[child]}
        if len(inside) < 2 or sorted(child_at) != list(range(a, b + 1)):
            return None
        return _Constituent(self._label(node, inside), [self._symbols[c] for c in inside], child_at)

    def _label(self, node: int, inside: list[int]) -> str:
        """Return the label of these children of a node, as their entry would have it."""
        if inside == self._children[node]:
            return self._tree.labels[node]
        while inside:
            if not (heads := [child for child in inside if self._tree.roles[child] == HEAD]):
                return BLANK
            node, inside = heads[0], self._children[heads[0]]
        return phrase_label(self._tree.labels[node]) + PARTIAL_MARK
