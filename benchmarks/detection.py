"""How many injected faults are found, named and priced: python -m benchmarks.detection"""

from collections.abc import Iterator, Sequence

import pandas as pd

from benchmarks import injections, recordings, scratch
from benchmarks.injections import Label
from benchmarks.recordings import Recording

_COPIES = 2
_PRICED = ("no_flow", "outage", "low_yield")
_ALARMS = """
select site, kind, lost_kwh, evidence, started_at, coalesce(ended_at, now()) as ended_at
from faults where severity <> 'info' order by started_at
"""


def _outcomes(
    alarms: pd.DataFrame, real: pd.DataFrame, labels: Sequence[Label]
) -> Iterator[dict[str, object]]:
    """An alarm that the untouched recording also raises counts neither for nor against."""
    keys = ["kind", "started_at", "ended_at"]
    new = alarms[~pd.MultiIndex.from_frame(alarms[keys]).isin(pd.MultiIndex.from_frame(real[keys]))]
    for label in labels:
        seen = new[(new.started_at < label.end) & (new.ended_at > label.start)]
        right = seen[seen.kind == label.kind]
        priced = label.kind in _PRICED and len(right) > 0
        yield {
            "kind": label.kind,
            "found": len(right) > 0,
            "alone": len(right) == len(seen) == 1,
            "error": abs(right.lost_kwh.sum() / label.lost_kwh - 1) if priced else None,
        }


def measure(recording: Recording) -> None:
    thermal = recording.settings["assets"]["plant"]["kind"] == "collector"
    faults = injections.thermal if thermal else injections.photovoltaic
    copies = {
        f"{size}{copy}": injections.inject(recording.table, faults(size == "faint"), copy)
        for size in ("plain", "faint")
        for copy in range(_COPIES)
    }
    tables = {"untouched": recording.table} | {name: table for name, (table, _) in copies.items()}
    with scratch.computed({name: (recording.settings, t) for name, t in tables.items()}) as config:
        alarms = scratch.query(config, _ALARMS)
    real = alarms[alarms.site == "untouched"]
    months = recording.table["weather.ghi"].resample("D").mean().count() / 30.4
    print(f"\n{recording.name}, {months:.1f} months. Untouched, apart from its gaps, it raises:")
    for evidence in real.evidence[real.kind != "no_data"]:
        print(f"  {evidence}")
    for size in ("plain", "faint"):
        outcomes = pd.DataFrame(
            outcome
            for name, (_, labels) in copies.items()
            if name.startswith(size)
            for outcome in _outcomes(alarms[alarms.site == name], real, labels)
        )
        missed = ", ".join(sorted(outcomes.kind[~outcomes.found])) or "none"
        print(
            f"  {size}: {len(outcomes)} injected, {outcomes.found.sum()} found,"
            f" {outcomes.alone.sum()} as the only alarm; median error of the lost energy"
            f" {outcomes.error.median():.0%}; missed: {missed}",
            flush=True,
        )


if __name__ == "__main__":
    for load in (recordings.graz, recordings.condat, recordings.serf_east, recordings.system_50):
        measure(load())
