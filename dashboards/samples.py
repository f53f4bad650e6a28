"""Charts of a site's minutes, for the pages of a day and of a fault."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from statistics import median

from sunlake.assets.irradiance import sky_tables
from sunlake.charts.chart import Band, Chart, Columns, Series
from sunlake.charts.plots import Plot
from sunlake.dashboards.source import Site
from sunlake.faults.engine.phrases import name_subjects
from sunlake.kinds.registry import KIND_NAMED
from sunlake.lake.schema import Table
from sunlake.quantities import QUANTITIES
from sunlake.timeline import local, midnight
from sunlake.views.queries import Lake, Row
from sunlake.wording import sentence_case, typeset, zone_label


def plots_of(asset: Row | None) -> tuple[Table, Mapping[str, Plot]]:
    """The samples table and the plots of an asset, or of the sky."""
    if asset is None:
        return sky_tables.SAMPLES, sky_tables.PLOTS
    kind = KIND_NAMED[asset["kind"]]
    return kind.samples, kind.plots


def time_title(zone: str) -> str:
    """For an axis, such as "Time in Vienna" or "Time in UTC+1"."""
    return f"Time in {zone_label(zone).removesuffix(' time')}"


def views(assets: Iterable[Row]) -> str:
    kinds = {KIND_NAMED[asset["kind"]] for asset in assets}
    tables = {sky_tables.SAMPLES, *(t for kind in kinds for t in (kind.samples, kind.daily))}
    return " ".join(sorted(table.name for table in tables))


def fetched_days(lake: Lake, asset: Row | None, first: date, last: date) -> tuple[int, int]:
    """How many days have an irradiance from fetched weather, and how many have any."""
    daily = KIND_NAMED[asset["kind"]].daily if asset else sky_tables.DAILY
    if "irradiation_from" not in daily.types:
        return 0, 0
    (days,) = lake.rows(
        f"""select count(*) filter (irradiation_from = 'fetched') as fetched,
            count(irradiation_from) as known
        from {daily.name} where day between $first and $last
            and {"asset = $name" if asset else "$name is null"}""",
        first=first,
        last=last,
        name=asset and asset["asset"],
    )
    return days["fetched"], days["known"]


@dataclass(frozen=True)
class Stretch:
    """Whole local days of one site, and the faults to shade on them."""

    lake: Lake
    site: Site
    first: date
    last: date
    faults: Sequence[Row]

    @property
    def _ends(self) -> tuple[float, float]:
        zone = self.site.zone
        return midnight(self.first, zone), midnight(self.last + timedelta(1), zone)

    def chart(
        self,
        key: str,
        title: str,
        unit: str,
        columns: Columns,
        series: list[Series],
        asset: str | None,
    ) -> Chart:
        zone, (start, end) = self.site.zone, self._ends
        bands = [
            Band(local(max(f["start"], start), zone), local(min(f["stop"], end), zone), f["title"])
            for f in self.faults
            if asset is None or f["asset"] in (asset, None) or f["asset"] not in self.site.assets
        ]
        axis = {"type": "date", "range": [local(start, zone), local(end, zone)]}
        axis |= {"tickformat": "%H:%M"} if self.first == self.last else {}
        return Chart(key, title, columns, time_title(zone), unit, series, bands, axis)

    def _by_origin(self, line: Series, asset: Row | None) -> Series:
        """An irradiance that comes from fetched weather must not be called measured."""
        origin = self.site.weather_is
        if line.column.startswith("fetched_"):
            return replace(line, name=origin.capitalize())
        if line.column == "poa_w_m2" and self.site.providers:
            fetched, known = fetched_days(self.lake, asset, self.first, self.last)
            if fetched:
                mixed = f"Measured, or from {origin} weather"
                return replace(line, name=mixed if fetched < known else f"From {origin} weather")
        return line

    def charts(self, asset: Row | None, only: Sequence[str] | None = None) -> Iterator[Chart]:
        """An asset's, or the sky's. Those without a measured value are left out."""
        (samples, plots), name = plots_of(asset), asset["asset"] if asset else None
        series = {key: plots[key].series(samples) for key in only or plots}
        wanted = [
            f'{sql} as "{key}.{line.column}"'
            for key, lines in series.items()
            for sql, line in lines.items()
        ]
        table = self.lake.table(
            f"""select epoch(time) as at, {", ".join(wanted)} from {samples.name}
            where day between $first and $last and {"asset" if asset else "site"} = $name
            order by time""",
            first=self.first,
            last=self.last,
            name=name or self.site.name,
        )
        rows = with_gaps(table.to_pydict(), 90, self.site.zone)
        for key, lines in series.items():
            title, unit = plots[key].title, plots[key].unit
            drawn = [self._by_origin(line, asset) for line in lines.values()]
            columns = {"time": rows["time"]} | {s.column: rows[f"{key}.{s.column}"] for s in drawn}
            label = f"{title}, {name}" if name else title
            chart = self.chart(f"{name}.{key}" if name else key, label, unit, columns, drawn, name)
            if any(line.style == "line" for line in chart.drawn) or (
                key == "output" and chart.drawn
            ):
                yield chart

    def _clear_sky(self, channel: str) -> dict[float, float]:
        """What a pyranometer would read, by minute; nothing for any other channel."""
        owner, _, quantity = channel.partition(".")
        asset = self.site.assets.get(owner)
        if quantity == "ghi":
            query, name = "clear_sky_ghi from sky_samples where site = $name", self.site.name
        elif quantity == "poa_global" and asset and "clear_sky_poa" in plots_of(asset)[0].types:
            query, name = f"clear_sky_poa from {plots_of(asset)[0].name} where asset = $name", owner
        else:
            return {}
        table = self.lake.table(
            f"select epoch(time), {query} and day between $first and $last",
            name=name,
            first=self.first,
            last=self.last,
        )
        return dict(zip(*table.to_pydict().values(), strict=True))

    def readings(self, channel: str, beside: str | None = None) -> Chart:
        """As the sensor gave them, marked or not. `beside` is another channel of the same unit."""
        names, (start, end) = [channel, *filter(None, [beside])], self._ends
        table = self.lake.table(
            """select epoch(date_trunc('minute', time)) as at,
                avg(value) filter (name = $channel) as first,
                avg(value) filter (name = $beside) as second
            from (select *, asset || '.' || quantity as name from readings where site = $site)
            where time >= to_timestamp($start) and time < to_timestamp($end)
                and name in ($channel, $beside)
            group by 1 order by 1""",
            channel=channel,
            beside=beside,
            site=self.site.name,
            start=start,
            end=end,
        ).to_pydict()
        clear, steps = self._clear_sky(channel), [b - a for a, b in pairwise(table["at"])]
        table["clear"] = [clear.get(moment) for moment in table["at"]]
        rows = with_gaps(table, 3 * median(steps or [60]), self.site.zone)
        columns = {
            "time": rows["time"],
            **dict(zip(names, (rows["first"], rows["second"]), strict=False)),
        }
        # Two channels that report in turn leave holes in each other, which would break a line.
        style = "marks" if beside and rows["first"].count(None) > len(steps) / 3 else "line"
        series = [Series(name, sentence_case(name_subjects([name])), style) for name in names]
        if clear:
            columns["clear_sky"] = rows["clear"]
            series.append(Series("clear_sky", "Clear sky", "model"))
        unit = typeset(QUANTITIES[channel.partition(".")[2]].unit)
        title = f"{sentence_case(name_subjects(names))}, as received"
        return self.chart(f"raw.{channel}", title, unit, columns, series, None)


def with_gaps(table: Columns, longest_s: float, zone: str) -> Columns:
    """With local times, and an empty row in each gap so that no line is drawn across it."""
    seconds = table.pop("at")
    for place in range(len(seconds) - 1, 0, -1):
        if seconds[place] - seconds[place - 1] > longest_s:
            seconds.insert(place, seconds[place - 1] + 60)
            for column in table.values():
                column.insert(place, None)
    times: list[datetime] = [local(moment, zone) for moment in seconds]
    return {"time": times, **table}
