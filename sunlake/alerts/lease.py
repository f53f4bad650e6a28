"""Lets one sender work at a time, wherever the others run."""

import os
import socket
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sunlake.alerts import state
from sunlake.alerts.delivery import TIMEOUT_S
from sunlake.alerts.state import Lease, State
from sunlake.lake import presence
from sunlake.lake.store import Store

# It is renewed after each delivery, so it has to outlast only one.
_LASTS_S = 4 * TIMEOUT_S

Change = Callable[[Callable[[State], None]], State]


class Busy(Exception):
    """Another sender has the lease, and will say all that there is to say."""


def _is_live(lease: Lease) -> bool:
    return presence.is_live(lease.host, lease.pid, lease.until)


@contextmanager
def held(store: Store) -> Iterator[Change]:
    """Gives the way to change the state, which also takes or renews the lease."""
    token = uuid.uuid4().hex
    taken = False

    def change(edit: Callable[[State], None]) -> State:
        def apply(current: State) -> None:
            holds_it = current.lease is not None and current.lease.token == token
            # After a lost lease, another sender may have said what this one still plans to.
            if not holds_it and (taken or (current.lease and _is_live(current.lease))):
                raise Busy
            current.lease = Lease(token, socket.gethostname(), os.getpid(), time.time() + _LASTS_S)
            edit(current)

        return state.update(store, apply)

    def release(current: State) -> None:
        if current.lease and current.lease.token == token:
            current.lease = None

    change(lambda _: None)
    taken = True
    try:
        yield change
    finally:
        state.update(store, release)
