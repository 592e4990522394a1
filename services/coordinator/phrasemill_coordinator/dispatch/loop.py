"""One errand, for a command that has no other work with the queues."""

import time
from collections.abc import Callable

from redis import RedisError

from phrasemill.runtime.message import Message, Ticket
from phrasemill_coordinator.dispatch.dispatcher import QUIET_SECONDS, RECONCILE_SECONDS, Dispatcher


def fetch(
    courier: Dispatcher, request: Callable[[Ticket], Message], check: Callable[[], None]
) -> Message:
    """The answer to one errand. `check` is called often, and may raise to stop."""
    answer, last_contact = courier.call(request), time.monotonic()
    try:
        while not answer.done():
            try:
                courier.reconcile({})
                courier.dispatch()
                courier.receive()
                courier.setbacks()
                last_contact = time.monotonic()
            except RedisError as error:
                if time.monotonic() - last_contact > QUIET_SECONDS:
                    raise courier.broker.explain_error(error) from error
                time.sleep(RECONCILE_SECONDS)
            check()
    finally:
        courier.withdraw()
    return answer.result()
