"""Tries a site's settings on its stored readings, for `sunlake check`. Nothing is written."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

import pyarrow as pa

from sunlake.config.site import Site
from sunlake.faults.settings.verdicts import Verdict
from sunlake.lake import parquet, rows
from sunlake.lake.damage import Damaged
from sunlake.lake.store import Store
from sunlake.lake.tables import BASELINES, READINGS
from sunlake.lake.transaction import Transaction
from sunlake.pipeline.compute import with_settings_checked
from sunlake.pipeline.decisions import with_decisions
from sunlake.pipeline.readings import Stored
from sunlake.timeline import Timeline, day_number, local

# The first days show whether a setting was ever right, and the last ones whether it still is.
_FIRST_DAYS, _LAST_DAYS = 21, 10


@dataclass
class Trial:
    warnings: list[str] = field(default_factory=list)
    # The settings that the readings have proved right: each a subject with unit, azimuth or place.
    confirmed: set[tuple[str, str]] = field(default_factory=set)


def on_stored_readings(store: Store, name: str, site: Site) -> Trial:
    trial = Trial()
    try:
        snapshot = Transaction(store, name)
        verdicts = list(_verdicts(snapshot, with_decisions(snapshot, site)))
    except Damaged as damage:
        return Trial([str(damage)])
    notes: dict[tuple[str, str], tuple[float, str]] = {}
    for verdict in verdicts:
        key = verdict.subject, verdict.setting
        # The latest of the surest days, as in the fault's evidence.
        for note in verdict.notes.values():
            notes[key] = max(note, notes.get(key, note), key=lambda note: note[0])
    for key, verdict in {(v.subject, v.setting): v for v in verdicts}.items():
        if (verdict.doubtful[-1] or verdict.pending) and key in notes:
            doubt = "" if verdict.stands[-1] else " More days will tell."
            trial.warnings.append(f"In the stored readings of {name}, {notes[key][1]}.{doubt}")
        elif verdict.proven[-1]:
            trial.confirmed.add(key)
    return trial


def _spans(transaction: Transaction, site: Site) -> list[tuple[date, date]]:
    """The first and the last days with readings under the assets' latest settings."""
    if not (parts := transaction.parts(READINGS)):
        return []
    first, last = (
        local(parquet.extremes(transaction.store, key, "time")[end], site.timezone).date()
        for end in (0, -1)
        for key in [transaction.key(READINGS, parts[end])]
    )
    first = max([first, *site.renewed(last).values()])
    if (last - first).days < _FIRST_DAYS + _LAST_DAYS:
        return [(first, last)]
    return [(first, first + timedelta(_FIRST_DAYS - 1)), (last - timedelta(_LAST_DAYS - 1), last)]


def _verdicts(transaction: Transaction, site: Site) -> Iterator[Verdict]:
    stored, past = Stored(transaction, site), rows.concat(BASELINES, [])
    for first, last in _spans(transaction, site):
        eve = pa.array([first - timedelta(1)] * len(past), past.schema.field("day").type)
        past = past.set_column(past.column_names.index("day"), "day", eve)
        timeline = Timeline(first, last, site.timezone, time.time())
        detector = with_settings_checked(transaction.site, site, stored, timeline, past)
        yield from detector.review.verdicts
        # What was believed on the last of these days is taken up again on the next that is tried.
        learned = detector.site.baselines.learned(transaction.site)
        past = rows.chosen(learned, rows.integers(learned, "day") == day_number(last))
