from itertools import count

from hypothesis import given
from hypothesis import strategies as st

from phrasemill.messages.pipeline import Stage
from phrasemill.runtime.broker import JobLocations
from phrasemill.runtime.message import Failure, ProbePassed, Task
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.dispatch.bisection import FAN_OUT
from phrasemill_coordinator.dispatch.retries import (
    GRACE_SECONDS,
    MAX_LOSSES,
    InFlightTasks,
    PoisonPairs,
)

TASK = Task(7, 0, Pass.FINAL)
NOWHERE = JobLocations({}, {})


def one_task_in_flight(pairs=100):
    in_flight = InFlightTasks("owner", count(0, GRACE_SECONDS).__next__)
    in_flight.add(TASK, pairs)
    return in_flight


def final_outcome(pairs, fails, blames_worker=False):
    """Retry a failing batch until it has an outcome, and return that.

    `fails` is given the positions of each attempt's pairs. The outcome is None if the whole batch
    gets through.
    """
    in_flight = one_task_in_flight(pairs)
    while not in_flight.failures:
        attempts = list(iter(in_flight.next_attempt, None))
        assert 1 <= len(attempts) <= FAN_OUT
        for attempt, part in attempts:
            if fails(part or range(pairs)):
                is_worker_fault = blames_worker and part is not None
                in_flight.record(
                    Failure(attempt=attempt, error="the cause", is_worker_fault=is_worker_fault)
                )
            elif part:
                in_flight.record(ProbePassed(attempt=attempt))
            else:
                return None
    assert (len(in_flight), in_flight.next_attempt()) == (0, None)
    return in_flight.failures[0]


def test_a_job_is_lost_only_when_it_stays_nowhere_and_then_goes_first():
    in_flight = one_task_in_flight()
    first = in_flight.next_attempt().attempt
    held, answered = (JobLocations({first: stage}, {}) for stage in (Stage.FILTER, None))
    snapshots = [NOWHERE, held, NOWHERE, answered, NOWHERE, NOWHERE, NOWHERE]
    assert [in_flight.lost(locations) for locations in snapshots] == [
        [],
        [],
        [],
        [],
        [],
        [first],
        [],
    ]
    second = in_flight.next_attempt().attempt
    assert (first.urgent, second.urgent, second.number != first.number) == (False, True, True)


def test_deaths_lead_to_bisection_while_other_losses_and_stale_failures_do_not():
    in_flight = one_task_in_flight()

    def lose(dies):
        attempt, part = in_flight.next_attempt()
        failure = Failure(attempt=attempt, error="the filter died")
        for _ in range(2):
            in_flight.lost(JobLocations({}, {attempt: failure} if dies else {}))
        in_flight.record(failure)
        return part

    assert [lose(dies) for dies in (False, False, False, True, True)] == [None] * 5
    assert lose(True) == range(13)


@given(
    st.integers(1, 2000).flatmap(
        lambda n: st.tuples(st.just(n), st.sets(st.integers(0, n - 1), min_size=1, max_size=20))
    )
)
def test_exactly_the_poison_pairs_are_found(case):
    pairs, poison = case
    outcome = final_outcome(pairs, lambda part: any(position in part for position in poison))
    assert outcome == PoisonPairs(TASK, dict.fromkeys(poison, "the cause"))


def test_many_poison_pairs_among_good_ones_are_all_found():
    assert len(final_outcome(400, lambda part: any(p % 2 for p in part)).errors) == 200


def test_a_pair_that_fails_alone_only_once_is_no_poison_pair():
    outcomes = iter([True, True, True, False, False])
    assert final_outcome(1, lambda part: next(outcomes)) is None


def test_no_pair_is_blamed_for_what_is_not_its_fault():
    assert "more memory" in final_outcome(2000, lambda part: len(part) > 1000).reason
    assert "every pair tried alone" in final_outcome(2000, lambda part: True).reason
    assert final_outcome(3, lambda part: True, blames_worker=True).reason.endswith(": the cause")


def test_a_batch_is_not_sent_for_ever():
    in_flight = one_task_in_flight()
    sent = 0
    while in_flight.next_attempt():
        sent += 1
        assert in_flight.lost(NOWHERE) + in_flight.lost(NOWHERE)
    assert (sent, "vanished from Redis" in in_flight.failures[0].reason) == (MAX_LOSSES, True)
