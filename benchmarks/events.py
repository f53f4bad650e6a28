"""The real events of the recordings, as events.yaml gives them."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import yaml


@dataclass(frozen=True)
class Event:
    first: date
    last: date
    what: str
    kinds: list[str]
    required: bool = False
    critical: bool = True

    def explains(self, alarms: pd.DataFrame) -> "pd.Series[bool]":
        """Which of the alarms are about it. Their times are in the recording's zone."""
        start, end = (alarms[name].dt.tz_localize(None) for name in ("started_at", "ended_at"))
        began_in_time = start < pd.Timestamp(self.last + timedelta(1))
        justified = (alarms.severity != "critical") | self.critical
        overlaps = began_in_time & (end > pd.Timestamp(self.first))
        about_it: pd.Series[bool] = alarms.kind.isin(self.kinds) & overlaps & justified
        return about_it


def of_recording(name: str) -> list[Event]:
    events = []
    for entry in yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text())[name]:
        for days in entry.pop("days"):
            first, last = days if isinstance(days, list) else (days, days)
            events.append(Event(first, last, **entry))
    return events
