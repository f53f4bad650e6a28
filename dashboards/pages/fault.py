"""One episode, with the charts that prove it, and its problem's other episodes and decisions."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from sunlake.alerts import regrouping
from sunlake.alerts.state import Alarm
from sunlake.alerts.summary import summarise
from sunlake.charts.chart import Chart
from sunlake.dashboards import figures, samples
from sunlake.dashboards.pages import DAILY_VIEWS, Page, by_problem, history, worth
from sunlake.dashboards.source import NotFound, Site, Source
from sunlake.faults.engine.episodes import Episode
from sunlake.kinds.registry import KIND_NAMED
from sunlake.lake.decisions import ACKNOWLEDGED, NOT_A_FAULT
from sunlake.timeline import local
from sunlake.views.queries import Row
from sunlake.views.sound_sites import find_in_sound_sites
from sunlake.views.status import FAULTS

# These are best seen beside the healthy day before.
_BY_THE_DAY = ("low_yield", "sensor_bias", "clock_offset", "pressure_loss", "sensors_swapped")
_MOST_DAYS, _MOST_CHANNELS, _MOST_EPISODES = 3, 4, 100


class Typed(NamedTuple):
    """What a form held, so that it can be shown again if it is refused."""

    action: str = ""
    note: str = ""
    # The local time of a repair.
    at: str = ""


_NOTHING_TYPED = Typed()


def find(source: Source, fault: str, site: str = "") -> Row:
    """A problem's id outlasts its first episode, and then leads to the earliest that is left."""

    def look_up(sites: Sequence[str]) -> list[Row]:
        with source.open("faults", sites) as lake:
            return lake.rows(
                f"{FAULTS} where $id in (id, problem_id) order by id <> $id, start limit 1",
                now=source.now,
                id=fault,
            )

    sites = [site] if site in source.settings.sites else list(source.settings.sites)
    if row := find_in_sound_sites(sites, look_up):
        return row
    raise NotFound(
        "There is no such fault. It may have merged with an earlier one, or later readings may"
        " have taken it back."
    )


def episodes_of(source: Source, row: Row) -> list[Row]:
    """All episodes of this one's problem, the latest first."""
    with source.open("faults", [row["site"]]) as lake:
        return lake.rows(
            f"{FAULTS} where problem_id = $id order by start desc, asset",
            now=source.now,
            id=row["problem_id"],
        )


def as_alarm(source: Source, episodes: Sequence[Row]) -> tuple[Alarm, dict[str, str]]:
    """The problem as alerts see it, and its id by that of each episode."""
    stored = [row | {"subjects": "\n".join(row["subjects"]), "worsens": None} for row in episodes]
    alarm = summarise(episodes[0]["site"], "UTC", list(map(Episode.from_row, stored)), source.now)
    return alarm, {row["id"]: alarm.id for row in episodes}


def _days(row: Row, site: Site) -> tuple[date, date]:
    """Its beginning, if it is long."""
    first, last = (local(at, site.zone).date() for at in (row["start"], row["stop"] - 1))
    before = row["kind"] in _BY_THE_DAY or local(row["start"], site.zone).hour < 1
    first -= timedelta(before)
    return first, max(min(last, first + timedelta(_MOST_DAYS - 1), site.last_day or last), first)


def _charts(source: Source, row: Row, site: Site, first: date, last: date) -> list[Chart]:
    channels = [name for name in row["subjects"] if "." in name][:_MOST_CHANNELS]
    pairs: list[tuple[str, str | None]] = [(name, None) for name in channels]
    if row["kind"] == "sensors_swapped":
        pairs = [(f"{row['asset']}.temp_out", f"{row['asset']}.temp_in")]
    asset = site.assets.get(row["asset"])
    owners = {row["asset"], *(name.partition(".")[0] for name in channels)}
    views = samples.views(site.assets[name] for name in owners & site.assets.keys())
    with source.open(views + " readings" * bool(pairs), [site.name], (first, last)) as lake:
        stretch = samples.Stretch(lake, site, first, last, [row])
        charts = [stretch.readings(*pair) for pair in pairs]
        if asset:
            plots = KIND_NAMED[asset["kind"]].fault_plots
            charts += stretch.charts(asset, plots.get(row["kind"], plots.get(None)))
        if row["kind"] == "clock_offset":
            charts += stretch.charts(None)
    if row["kind"] == "low_yield" and asset:
        period = {
            "first": first - timedelta(30),
            "last": local(row["stop"], site.zone).date() + timedelta(7),
        }
        views = f"{DAILY_VIEWS} {figures.views([asset])}"
        with source.open(views, [site.name], (period["first"], period["last"])) as lake:
            charts += history.daily_charts(lake, asset, period)
    return [chart for chart in charts if not chart.is_empty]


def _decisions(source: Source, row: Row) -> list[Row]:
    """All on its problem, the latest first. One decision may concern several problems."""
    with source.open("decisions", [row["site"]]) as lake:
        return lake.rows(
            """select id, action, note, epoch(decided_at) as at, epoch(mended_at) as mended,
                undone_at is not null as is_undone
            from decisions
            where id in (
                select unnest(string_split(decision_ids, chr(10))) from lake.faults where id = $id
            )
            order by decided_at desc""",
            id=row["id"],
        )


def _as_maintenance(row: Row, site: Site) -> dict[str, str | None]:
    """The form for a period that covers the episode. One that is open covers all of today."""
    start, end = local(row["start"], site.zone), local(row["stop"] + 59, site.zone)
    return {
        "asset": row["asset"],
        "start_day": f"{start:%Y-%m-%d}",
        "start_time": f"{start:%H:%M}",
        "end_day": f"{end:%Y-%m-%d}",
        "end_time": f"{end:%H:%M}" if row["ended_at"] else None,
    }


def fault(
    source: Source,
    fault: str,
    site: str = "",
    typed: Typed = _NOTHING_TYPED,
    error: str | None = None,
) -> Page:
    row = find(source, fault, site)
    place, state = source.site(row["site"]), source.alerts()
    first, last = _days(row, place)
    episodes = episodes_of(source, row)
    alarm, problem_ids = as_alarm(source, episodes)
    regrouping.move(state, problem_ids)
    name = alarm.id
    own = any(silence.fault == name and silence.until > source.now for silence in state.silences)
    told = [route for route, said in state.told.items() if name in said and said[name].heard]
    others = [each | {"worth": worth(each)} for each in episodes if each["id"] != row["id"]]
    decisions = _decisions(source, row)
    # Only the alert state has an acknowledgement that an earlier release took.
    acknowledged = None if row["decided_at"] else state.acknowledged.get(name)
    if row["decision"] == ACKNOWLEDGED:
        standing = (
            d["at"] for d in decisions if d["action"] == ACKNOWLEDGED and not d["is_undone"]
        )
        acknowledged = max(standing, default=None)
    values = {"site": place, "fault": row, "told": told, "own_silence": own}
    values |= {
        "day": local(row["start"], place.zone).date(),
        "worth": worth(row),
        "cut": last < min(local(row["stop"] - 1, place.zone).date(), place.last_day or last),
        "acknowledged": acknowledged,
        "decisions": decisions,
        "is_worse": any(d["action"] == NOT_A_FAULT and not d["is_undone"] for d in decisions),
        "as_maintenance": _as_maintenance(row, place),
        "typed": typed,
        "error": error,
        "problem": by_problem(episodes)[0],
        "others": others[:_MOST_EPISODES],
        "silenced": state.silenced_until(alarm, source.now),
    }
    charts = _charts(source, row, place, first, last)
    title = f"{row['title']} at {place.name}"
    # It is not live, since a refresh would empty its forms.
    return Page("fault.html", title, values, charts)
