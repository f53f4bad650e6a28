"""After the alert state was lost, the `alerts` table still tells who has heard of what."""

from collections.abc import Mapping

from msgspec import structs

from sunlake.alerts.policy import STANDING, Event
from sunlake.alerts.state import FOLDER, Alarm, State, Told
from sunlake.lake.store import Store
from sunlake.lake.tables import ALERTS
from sunlake.lake.transaction import Transaction


def recall(
    store: Store, alarms: Mapping[str, Alarm], problem_ids: Mapping[str, str], state: State
) -> None:
    """Silences, and acknowledgements of sunlake's own faults, are in no table and stay lost."""
    # The rows are in order of time, so each route's last word on a problem stands.
    for row in Transaction(store, FOLDER).read(ALERTS).drop_columns("body").to_pylist():
        route, sent_at = row["route"], row["sent_at"].timestamp()
        if row["event"] == Event.DIGEST:
            state.digests[route] = sent_at
        elif alarm := alarms.get(problem_ids.get(row["fault_id"], row["fault_id"])):
            # An earlier release may have cleared one episode while another stayed open.
            stayed_open = alarm.end is None and 0 < alarm.latest_start < sent_at
            end = None if row["event"] in STANDING or stayed_open else alarm.end or sent_at
            said = structs.replace(
                alarm, end=end, severity=row["severity"], stopped_again_at=sent_at
            )
            told = state.told.setdefault(route, {})
            before = told.get(alarm.id, Told(said, sent_at))
            returned = before.returned or row["event"] == Event.RETURNED
            told[alarm.id] = Told(said.including(before.alarm), sent_at, returned=returned)
    state.was_lost = False
