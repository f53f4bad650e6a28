"""Carries what was said about a site, and what was silenced, over to its new name."""

from msgspec import structs

from sunlake.alerts import state
from sunlake.alerts.state import FOLDER, State
from sunlake.lake import rows
from sunlake.lake.store import Store
from sunlake.lake.tables import ALERTS
from sunlake.lake.transaction import Transaction, transact


def rename_site(store: Store, former: str, present: str) -> None:
    def in_state(current: State) -> None:
        current.silences = [
            structs.replace(silence, site=present) if silence.site == former else silence
            for silence in current.silences
        ]
        for told in current.told.values():
            for alarm_id, last in told.items():
                if last.alarm.site == former:
                    alarm = structs.replace(last.alarm, site=present)
                    told[alarm_id] = structs.replace(last, alarm=alarm)

    def in_history(transaction: Transaction) -> None:
        for part in transaction.parts(ALERTS):
            sent = transaction.load(ALERTS, [part])
            renamed = rows.relabelled(sent, "about_site", lambda n: present if n == former else n)
            if renamed is not sent:
                transaction.replace(ALERTS, [part], renamed)

    state.update(store, in_state)
    transact(store, FOLDER, in_history)
