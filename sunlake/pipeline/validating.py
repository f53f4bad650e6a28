"""Holds back a site's new daily figures until Great Expectations has judged them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pyarrow as pa

from sunlake.config.site import Site
from sunlake.kinds import bounds
from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.transaction import Transaction
from sunlake.pipeline.compute import Batch
from sunlake.quality import gate
from sunlake.timeline import day_number

Span = tuple[date, date]


def daily_extract(site: Site, batch: Batch) -> gate.Extract:
    """For days that share their asset's settings."""
    first = batch.rows["day"][0].as_py()
    asset = site.assets[batch.asset].on(first) if batch.asset else None
    limits = bounds.limits(bounds.Days(batch.table, batch.rows, asset, site.latitude))
    return gate.whole(batch.table, batch.rows, limits, site.own_checks(batch.table, batch.asset))


@dataclass(frozen=True)
class _Shown:
    asset: str | None
    span: Span
    extract: gate.Extract


class Pending:
    """What one site has for Great Expectations to judge."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._shown: list[_Shown] = []
        self.spans: list[Span] = []

    @property
    def extracts(self) -> list[gate.Extract]:
        return [shown.extract for shown in self._shown]

    def take(self, span: Span, batches: Sequence[Batch]) -> Iterator[tuple[Table, pa.Table]]:
        """Keeps the daily figures. Gives back the samples, which are too many to wait in memory."""
        self.spans.append(span)
        # An asset's samples come before its days, which they may make suspect.
        suspect_days: dict[str | None, frozenset[date]] = defaultdict(frozenset)
        for batch in (batch for batch in batches if len(batch.rows)):
            if batch.table in bounds.BOUNDS:
                days = gate.with_suspect_days(batch.rows, suspect_days[batch.asset])
                extract = daily_extract(self._site, Batch(batch.table, batch.asset, days))
            else:
                samples, extract = gate.extract(batch.table, batch.rows)
                suspect_days[batch.asset] = extract.suspect_days
                yield batch.table, samples
            self._shown.append(_Shown(batch.asset, span, extract))

    def records(self, by_extract: Sequence[Sequence[gate.Result]]) -> list[dict[str, Any]]:
        """The rows for `validations`."""
        records = []
        for shown, results in zip(self._shown, by_extract, strict=True):
            about = {"asset": shown.asset, "suite": shown.extract.table.name}
            for result in results:
                first, last = (result.day, result.day) if result.day else shown.span
                records.append(vars(result) | about | {"first_day": first, "last_day": last})
        return records

    def write_days(
        self, transaction: Transaction, by_extract: Sequence[Sequence[gate.Result]]
    ) -> None:
        """Writes the daily figures, with each day that failed an expectation as suspect."""
        pieces: dict[tuple[Table, Span], list[pa.Table]] = defaultdict(list)
        for shown, results in zip(self._shown, by_extract, strict=True):
            if (table := shown.extract.table) in bounds.BOUNDS:
                failed = {result.day for result in results if result.day}
                figures = shown.extract.rows.select(list(table.types))
                pieces[table, shown.span].append(gate.with_suspect_days(figures, failed))
        for table in bounds.BOUNDS:
            for days, spans in _joined(self.spans):
                new = [piece for span in spans for piece in pieces.get((table, span), ())]
                if new or transaction.parts(table):
                    transaction.replace_days(table, days, rows.concat(table, new))


def _joined(spans: Sequence[Span]) -> list[tuple[range, list[Span]]]:
    """Spans that follow each other without a gap, so that their files are written once."""
    runs: list[list[Span]] = []
    for span in spans:
        if runs and day_number(span[0]) == day_number(runs[-1][-1][1]) + 1:
            runs[-1].append(span)
        else:
            runs.append([span])
    return [(range(day_number(run[0][0]), day_number(run[-1][1]) + 1), run) for run in runs]
