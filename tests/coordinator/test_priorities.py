from phrasemill.runtime.message import Task
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.scheduling.priorities import Lane, ScheduledTask, fair_share


def tasks(corpus, numbers, lane=Lane.BULK):
    return [ScheduledTask(Task(number, 0, Pass.AT_ONCE), corpus, lane) for number in numbers]


def test_corpora_take_turns():
    chosen = fair_share([*tasks("a", range(5)), *tasks("b", range(5, 9))], [], 4, {})
    assert [scheduled.task.batch for scheduled in chosen] == [0, 5, 1, 6]


def test_with_more_corpora_than_room_the_one_that_has_waited_longest_goes_next():
    in_flight = [*tasks("b", [1]), *tasks("c", [2]), *tasks("d", [3])]
    chosen = fair_share([*tasks("a", [4]), *tasks("e", [9])], in_flight, 2, {"a": 1.0})
    assert [scheduled.corpus for scheduled in chosen] == ["e"]


def test_a_full_lane_still_lets_in_another_corpus_and_small_batches():
    waiting = [*tasks("a", [3]), *tasks("b", [4, 5]), *tasks("a", [6, 7, 8], Lane.EXPRESS)]
    assert [
        scheduled.task.batch for scheduled in fair_share(waiting, tasks("a", range(3)), 3, {})
    ] == [4, 6, 7]


def test_while_a_stage_has_no_worker_more_corpora_put_no_more_in_flight():
    assert fair_share(tasks("b", [4]), tasks("a", range(3)), 3, {}, may_overfill=False) == []
