from phrasemill.word_model.passes import Pass, Task
from phrasemill_coordinator.scheduling.priorities import (
    CROWD,
    Job,
    Lane,
    Stored,
    fair_share,
    overdue,
)


def jobs(corpus, numbers, lane=Lane.BULK):
    return [Job(Task(number, 0, Pass.AT_ONCE), corpus, lane) for number in numbers]


def groups(*batches):
    """Each batch is its pairs, and the pairs that it was aligned at: None if it never was."""
    stored = [
        Stored(number, "c", pairs, pairs / 2000, False, at or 0, at is not None)
        for number, (pairs, at) in enumerate(batches)
    ]
    return [[one.batch for one in group] for group in overdue(stored)]


def test_corpora_take_turns():
    chosen = fair_share([*jobs("a", range(5)), *jobs("b", range(5, 9))], [], 4, {})
    assert [job.task.batch for job in chosen] == [0, 5, 1, 6]


def test_with_more_corpora_than_room_the_one_that_has_waited_longest_goes_next():
    flying = [*jobs("b", [1]), *jobs("c", [2]), *jobs("d", [3])]
    chosen = fair_share([*jobs("a", [4]), *jobs("e", [9])], flying, 2, {"a": 1.0})
    assert [job.corpus for job in chosen] == ["e"]


def test_a_full_lane_still_lets_in_another_corpus_and_small_batches():
    waiting = [*jobs("a", [3]), *jobs("b", [4, 5]), *jobs("a", [6, 7, 8], Lane.EXPRESS)]
    assert [job.task.batch for job in fair_share(waiting, jobs("a", range(3)), 3, {})] == [4, 6, 7]


def test_while_a_stage_has_no_worker_more_corpora_put_no_more_in_flight():
    assert fair_share(jobs("b", [4]), jobs("a", range(3)), 3, {}, may_overfill=False) == []


def test_outgrown_batches_are_redone_and_merged_as_far_as_they_fit():
    assert groups((900, 900), (900, 1800), (900, 2700), (2000, 4700), (2000, 6700)) == [[0, 1], [2]]


def test_a_crowd_of_small_batches_is_merged_without_a_larger_one_before_it():
    assert groups((500, 500), *[(1, 500)] * (CROWD - 1)) == []
    assert groups((500, 500), *[(1, 500)] * CROWD) == [list(range(1, CROWD + 1))]


def test_nothing_is_merged_across_a_batch_that_is_still_pending():
    assert groups((5, 1), (5, None), (5, 1)) == [[0], [2]]
