import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.queues.broker import Whereabouts
from phrasemill.queues.messages import Stage
from phrasemill.words.schedule import Step, Task
from phrasemill_coordinator.flights import GRACE_SECONDS, MOST_ATTEMPTS, Flights

TASK = Task(7, 0, Step.FINAL)
NOWHERE = Whereabouts({}, 0)


def test_a_job_is_lost_only_when_it_stays_nowhere():
    flights = Flights("owner", iter(range(0, 1000, int(GRACE_SECONDS))).__next__)
    held = Whereabouts({flights.start(TASK): Stage.FILTER}, 0)
    sightings = [NOWHERE, held, NOWHERE, Whereabouts({}, unread=1), NOWHERE, NOWHERE]
    assert [flights.lost(seen) for seen in sightings] == [[], [], [], [], [TASK], []]


def test_a_third_failure_ends_the_run_and_a_stale_one_does_not_count():
    flights = Flights("owner")
    first = flights.start(TASK)
    assert flights.fail(first, "error")
    second = flights.start(TASK)
    assert not flights.fail(first, "error")
    assert flights.fail(second, "error")
    with pytest.raises(PhrasemillError, match="Batch 7 failed 3 times: the cause"):
        flights.fail(flights.start(TASK), "the cause")


def test_a_batch_is_not_sent_for_ever():
    flights = Flights("owner")
    for _ in range(MOST_ATTEMPTS):
        flights.start(TASK)
    with pytest.raises(PhrasemillError, match="fewer --workers"):
        flights.start(TASK)
