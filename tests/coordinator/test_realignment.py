from phrasemill_coordinator.catalog.realignment import (
    MERGE_COUNT,
    BatchRecord,
    groups_to_realign,
    realignment_limit,
)


def groups(*batches):
    """Return the numbers of the batches to realign, in groups.

    Each batch is given as its pairs and the workspace's pairs at its alignment, or None if it was
    never aligned.
    """
    stored = [
        BatchRecord(number, "c", pairs, pairs / 2000, False, at_alignment, number - 1)
        for number, (pairs, at_alignment) in enumerate(batches)
        if at_alignment is not None
    ]
    limit = realignment_limit(sum(record.pairs for record in stored))
    return [[record.batch for record in group] for group in groups_to_realign(stored, limit)]


def test_outgrown_batches_are_redone_and_merged_as_far_as_they_fit():
    assert groups((900, 900), (900, 1800), (900, 2700), (2000, 4700), (2000, 6700)) == [[0, 1], [2]]


def test_many_small_batches_are_merged_without_a_larger_one_before_them():
    assert groups((500, 500), *[(1, 500)] * (MERGE_COUNT - 1)) == []
    assert groups((500, 500), *[(1, 500)] * MERGE_COUNT) == [list(range(1, MERGE_COUNT + 1))]


def test_nothing_is_merged_across_a_batch_that_is_still_pending():
    assert groups((5, 1), (5, None), (5, 1)) == [[0], [2]]
