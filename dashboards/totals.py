"""The energy that a site or an asset made, added up over any days and beside the year before."""

import calendar
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from sunlake.charts.chart import Chart, Columns, Series
from sunlake.views.queries import Lake, Row

VIEWS = "lake.site_output daily_balance"
# Below this much expected energy, as at dawn, a percentage is noise.
_LEAST_EXPECTED_KWH = 0.1
# A month or a year is drawn pale when fewer than this fraction of its days are whole and trusted.
_NEARLY_ALL = 0.9
_PALE = "A pale bar is of a period that has not ended, lacks days, or has days in doubt."


def of_expected(measured_kwh: float | None, expected_kwh: float | None) -> float | None:
    """Both must cover the same samples, as they do in `daily_balance`."""
    if measured_kwh is None or expected_kwh is None or expected_kwh < _LEAST_EXPECTED_KWH:
        return None
    return measured_kwh / expected_kwh


def year_earlier(day: date) -> date:
    return day.replace(year=day.year - 1, day=28 if (day.month, day.day) == (2, 29) else day.day)


def month_of(day: date) -> tuple[date, date]:
    return day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1])


def year_of(day: date) -> tuple[date, date]:
    return date(day.year, 1, 1), date(day.year, 12, 31)


def months(first: date, last: date) -> Iterator[tuple[date, date]]:
    """The first and last day of each month that the period touches."""
    while first <= last:
        yield (month := month_of(first))
        first = month[1] + timedelta(1)


def years(first: date, last: date) -> list[tuple[date, date]]:
    return [year_of(date(year, 1, 1)) for year in range(first.year, last.year + 1)]


@dataclass(frozen=True)
class Total:
    kwh: float | None
    # As in `monthly_energy`: over the samples that have both sides, and without the suspect days.
    of_expected: float | None
    # The days with a figure, and how many of those are partial or suspect.
    days: int
    partial_days: int
    suspect_days: int

    @property
    def doubts(self) -> tuple[int, int]:
        return self.partial_days, self.suspect_days

    @property
    def sound_days(self) -> int:
        return self.days - sum(self.doubts)


@dataclass(frozen=True)
class Change:
    """Against the year before, over the days that are whole and trusted in both years."""

    fraction: float
    days: int


@dataclass(frozen=True)
class Output:
    # Electricity or Heat.
    form: str
    # The days that have a figure, in order, in the columns of `lake.site_output`.
    days: dict[date, Row]

    def _between(self, first: date, last: date) -> list[Row]:
        return [row for day, row in self.days.items() if first <= day <= last]

    def total(self, first: date, last: date) -> Total:
        days = self._between(first, last)
        compared = [d for d in days if d["expected_kwh"] is not None and d["quality"] != "suspect"]
        return Total(
            sum(day["kwh"] for day in days) if days else None,
            of_expected(
                sum(day["measured_kwh"] for day in compared),
                sum(day["expected_kwh"] for day in compared),
            ),
            len(days),
            sum(day["quality"] == "partial" for day in days),
            sum(day["quality"] == "suspect" for day in days),
        )

    def change(self, first: date, last: date, today: date) -> Change | None:
        """Today is left out, since it has not ended."""
        pairs = [
            (now["kwh"], then["kwh"])
            for now in self._between(first, min(last, today - timedelta(1)))
            if (then := self.days.get(year_earlier(now["day"])))
            and now["quality"] == then["quality"] == "ok"
        ]
        if (before := sum(kwh for _, kwh in pairs)) <= 0:
            return None
        return Change(sum(kwh for kwh, _ in pairs) / before - 1, len(pairs))

    def _bars(self, periods: Iterable[tuple[date, date]], prefix: str = "") -> Columns:
        totals = [(self.total(first, last), (last - first).days + 1) for first, last in periods]
        return {
            f"{prefix}kwh": [total.kwh for total, _ in totals],
            f"{prefix}days_with_a_figure": [total.days for total, _ in totals],
            f"{prefix}incomplete": [total.sound_days < _NEARLY_ALL * n for total, n in totals],
        }

    def by_month(self, first: date, last: date, whose: str) -> Chart:
        shown = list(months(first, last))
        columns = {
            "month": [f"{start:%Y-%m}" for start, _ in shown],
            **self._bars(shown),
            **self._bars((month_of(year_earlier(start)) for start, _ in shown), "year_before_"),
        }
        series = [
            Series("year_before_kwh", "A year earlier", "model bars", "year_before_incomplete"),
            Series("kwh", "Measured", "bars", "incomplete"),
        ]
        axis = {"type": "date", "tickformat": "%b %Y", "dtick": f"M{len(shown) // 7 + 1}"}
        key, title = f"months_{self.form.lower()}", f"{self.form} by month, {whose}"
        return Chart(key, title, columns, "", "kWh", series, (), axis, note=_PALE)

    def by_year(self, whose: str) -> Chart:
        shown = years(min(self.days), max(self.days))
        columns = {"year": [start.year for start, _ in shown], **self._bars(shown)}
        key, title = f"years_{self.form.lower()}", f"{self.form} by year, {whose}"
        series = [Series("kwh", "Measured", "bars", "incomplete")]
        return Chart(key, title, columns, "", "kWh", series, (), {"type": "category"}, note=_PALE)


def outputs(lake: Lake, asset: str | None = None) -> list[Output]:
    """One for each form of energy that the asset has made, or else the one site that is open."""
    of_asset = """
        select day, if(flow = 'heat', 'Heat', 'Electricity') as form, kwh, measured_kwh,
            expected_kwh, quality
        from lake.flows_of_all_kinds left join daily_balance using (site, asset, day)
        where asset = $asset and flow in ('sun', 'wind', 'pump', 'heat') and kwh is not null
        order by form, day"""
    by_form: dict[str, dict[date, Row]] = {}
    if asset:
        days = lake.rows(of_asset, asset=asset)
    else:
        days = lake.rows("from lake.site_output order by form, day")
    for row in days:
        by_form.setdefault(row["form"], {})[row["day"]] = row
    return [Output(form, own) for form, own in by_form.items()]
