"""One errand, for a command that has no other work with the queues."""

import time
from collections.abc import Callable

from redis import RedisError

from phrasemill.queues.messages import Message, Ticket
from phrasemill_coordinator.delivery.courier import PATROL_SECONDS, QUIET_SECONDS, Courier


def fetch(
    courier: Courier, request: Callable[[Ticket], Message], check: Callable[[], None]
) -> Message:
    """The answer to one errand. `check` is called often, and may raise to stop."""
    answer, last_contact = courier.errand(request), time.monotonic()
    try:
        while not answer.done():
            try:
                courier.patrol({})
                courier.dispatch()
                courier.receive()
                courier.setbacks()
                last_contact = time.monotonic()
            except RedisError as error:
                if time.monotonic() - last_contact > QUIET_SECONDS:
                    raise courier.broker.unusable(error) from error
                time.sleep(PATROL_SECONDS)
            check()
    finally:
        courier.withdraw()
    return answer.result()
