"""Builds the aligner's result from known links, as input for the extractor."""

from phrasemill.numeric.sparse_counts import Counts
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch


def given_alignment(text, links):
    """Return the alignment of tokenized text whose links, a list for each pair, are certain."""
    lines = [" ".join(f"{i}-{j}" for i, j in pair_links) for pair_links in links]
    batch = PreparedBatch(text._replace(links=lines), AlignerResources())
    return BatchAlignment(batch, Counts.empty()).alignment()
