from phrasemill.runtime.message import Task
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog.realignment import MERGE_COUNT, BatchRecord, groups_to_realign
from phrasemill_coordinator.scheduling.priorities import Lane, ScheduledTask, fair_share


def tasks(corpus, numbers, lane=Lane.BULK):
    return [ScheduledTask(Task(number, 0, Pass.AT_ONCE), corpus, lane) for number in numbers]


def groups(*batches):
    """Each batch is its pairs, and the pairs that it was aligned at: None if it never was."""
    stored = [
        BatchRecord(number, "c", pairs, pairs / 2000, False, at or 0, at is not None)
        for number, (pairs, at) in enumerate(batches)
    ]
    return [[one.batch for one in group] for group in groups_to_realign(stored)]


def test_corpora_take_turns():
    chosen = fair_share([*tasks("a", range(5)), *tasks("b", range(5, 9))], [], 4, {})
    assert [job.task.batch for job in chosen] == [0, 5, 1, 6]


def test_with_more_corpora_than_room_the_one_that_has_waited_longest_goes_next():
    in_flight = [*tasks("b", [1]), *tasks("c", [2]), *tasks("d", [3])]
    chosen = fair_share([*tasks("a", [4]), *tasks("e", [9])], in_flight, 2, {"a": 1.0})
    assert [job.corpus for job in chosen] == ["e"]


def test_a_full_lane_still_lets_in_another_corpus_and_small_batches():
    waiting = [*tasks("a", [3]), *tasks("b", [4, 5]), *tasks("a", [6, 7, 8], Lane.EXPRESS)]
    assert [job.task.batch for job in fair_share(waiting, tasks("a", range(3)), 3, {})] == [4, 6, 7]


def test_while_a_stage_has_no_worker_more_corpora_put_no_more_in_flight():
    assert fair_share(tasks("b", [4]), tasks("a", range(3)), 3, {}, may_overfill=False) == []


def test_outgrown_batches_are_redone_and_merged_as_far_as_they_fit():
    assert groups((900, 900), (900, 1800), (900, 2700), (2000, 4700), (2000, 6700)) == [[0, 1], [2]]


def test_a_crowd_of_small_batches_is_merged_without_a_larger_one_before_it():
    assert groups((500, 500), *[(1, 500)] * (MERGE_COUNT - 1)) == []
    assert groups((500, 500), *[(1, 500)] * MERGE_COUNT) == [list(range(1, MERGE_COUNT + 1))]


def test_nothing_is_merged_across_a_batch_that_is_still_pending():
    assert groups((5, 1), (5, None), (5, 1)) == [[0], [2]]
