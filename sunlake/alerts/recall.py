"""After the alert state was lost, the `alerts` table still tells who has heard of what."""

from collections.abc import Mapping

from msgspec import structs

from sunlake.alerts.policy import Event
from sunlake.alerts.state import FOLDER, Alarm, State, Told
from sunlake.lake.store import Store
from sunlake.lake.tables import ALERTS
from sunlake.lake.transaction import Transaction

_STILL_OPEN = (Event.OPENED, Event.RETURNED, Event.REMINDER)


def recall(store: Store, alarms: Mapping[str, Alarm], state: State) -> None:
    """Silences and acknowledgements are in no table, and stay lost."""
    # The rows are in order of time, so each route's last word on a fault stands.
    for row in Transaction(store, FOLDER).read(ALERTS).drop_columns("body").to_pylist():
        route, sent_at = row["route"], row["sent_at"].timestamp()
        if row["event"] == Event.DIGEST:
            state.digests[route] = sent_at
        elif alarm := alarms.get(row["fault_id"]):
            end = None if row["event"] in _STILL_OPEN else alarm.end or sent_at
            told = Told(structs.replace(alarm, end=end), sent_at)
            state.told.setdefault(route, {})[alarm.id] = told
    state.was_lost = False
