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
    MOST_LOSSES,
    InFlightTasks,
    PoisonPairs,
)

TASK = Task(7, 0, Pass.FINAL)
NOWHERE = JobLocations({}, {})


def flying(pairs=100):
    flights = InFlightTasks("owner", count(0, GRACE_SECONDS).__next__)
    flights.add(TASK, pairs)
    return flights


def verdict(pairs, fails, is_own=False):
    """`fails` is given each attempt's places. Returns None if the whole batch gets through."""
    flights = flying(pairs)
    while not flights.failures:
        attempts = list(iter(flights.next_attempt, None))
        assert 1 <= len(attempts) <= FAN_OUT
        for attempt, part in attempts:
            if fails(part or range(pairs)):
                own = is_own and part is not None
                flights.record(Failure(attempt=attempt, error="the cause", is_worker_fault=own))
            elif part:
                flights.record(ProbePassed(attempt=attempt))
            else:
                return None
    assert (len(flights), flights.next_attempt()) == (0, None)
    return flights.failures[0]


def test_a_job_is_lost_only_when_it_stays_nowhere_and_then_goes_first():
    flights = flying()
    first = flights.next_attempt().attempt
    held, answered = (JobLocations({first: place}, {}) for place in (Stage.FILTER, None))
    sightings = [NOWHERE, held, NOWHERE, answered, NOWHERE, NOWHERE, NOWHERE]
    assert [flights.lost(seen) for seen in sightings] == [[], [], [], [], [], [first], []]
    second = flights.next_attempt().attempt
    assert (first.urgent, second.urgent, second.number != first.number) == (False, True, True)


def test_deaths_lead_to_trials_while_other_losses_and_stale_failures_do_not():
    flights = flying()

    def lose(dies):
        attempt, part = flights.next_attempt()
        failure = Failure(attempt=attempt, error="the filter died")
        for _ in range(2):
            flights.lost(JobLocations({}, {attempt: failure} if dies else {}))
        flights.record(failure)
        return part

    assert [lose(dies) for dies in (False, False, False, True, True)] == [None] * 5
    assert lose(True) == range(13)


@given(
    st.integers(1, 2000).flatmap(
        lambda n: st.tuples(st.just(n), st.sets(st.integers(0, n - 1), min_size=1, max_size=20))
    )
)
def test_exactly_the_guilty_pairs_are_found(case):
    pairs, guilty = case
    found = verdict(pairs, lambda part: any(place in part for place in guilty))
    assert found == PoisonPairs(TASK, dict.fromkeys(guilty, "the cause"))


def test_many_guilty_pairs_among_innocent_ones_are_all_found():
    assert len(verdict(400, lambda part: any(p % 2 for p in part)).errors) == 200


def test_a_pair_that_fails_alone_only_once_is_not_guilty():
    outcomes = iter([True, True, True, False, False])
    assert verdict(1, lambda part: next(outcomes)) is None


def test_no_pair_is_blamed_for_what_is_not_its_fault():
    assert "more memory" in verdict(2000, lambda part: len(part) > 1000).reason
    assert "every pair tried alone" in verdict(2000, lambda part: True).reason
    assert "harmless pair" in verdict(3, lambda part: True, is_own=True).reason


def test_a_batch_is_not_sent_for_ever():
    flights, sent = flying(), 0
    while flights.next_attempt():
        sent += 1
        assert flights.lost(NOWHERE) + flights.lost(NOWHERE)
    assert (sent, "vanished from Redis" in flights.failures[0].reason) == (MOST_LOSSES, True)
