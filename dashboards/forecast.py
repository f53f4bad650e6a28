"""A site's forecast as daily totals and as charts. templates/weather.html shows the totals."""

from collections.abc import Iterator, Sequence

from sunlake.charts.chart import Chart, Series
from sunlake.dashboards.samples import time_title
from sunlake.dashboards.source import Site
from sunlake.timeline import local
from sunlake.views.queries import Lake, Row

VIEWS = "forecast daily_forecast assets"
# A string's energy is also in its inverter's.
_WHOLE = "asset not in (select asset from assets where part_of is not null and valid_to is null)"
# A sum that lacks one of its assets would pass for the site's.
_TOTAL = "if(count(expected_kwh) = count(*), sum(expected_kwh), null) as expected_kwh"


def outlook(lake: Lake, now: float) -> Row | None:
    """The total of each form of energy and day, and what those rest on. None without a forecast."""
    days = lake.rows(
        f"""select form, day, epoch(min(first_hour)) <= $now as begun, {_TOTAL}
        from daily_forecast where {_WHOLE} group by form, day order by form, day""",
        now=now,
    )
    # The views hold the whole of the hour under way, and part of that is in today's yield already.
    for over in lake.rows(
        f"""select form, day, sum(expected_kwh * least($now - epoch(hour), 3600) / 3600) as kwh
        from forecast where {_WHOLE} and epoch(hour) < $now group by form, day""",
        now=now,
    ):
        for day in days:
            if (day["form"], day["day"]) == (over["form"], over["day"]) and day["expected_kwh"]:
                day["expected_kwh"] -= over["kwh"] or 0
    (about,) = lake.rows(
        f"""select epoch(min(issued_at)) as issued,
            list(distinct asset order by asset) as assets,
            list(distinct asset order by asset) filter (basis = 'model') as unlearned,
            list(distinct asset order by asset) filter (quality = 'suspect') as suspect
        from daily_forecast where {_WHOLE}"""
    )
    return about | {"days": days} if days else None


def hours(lake: Lake) -> list[Row]:
    """The site's expected energy of each form, in each hour to come."""
    return lake.rows(
        f"""select form, epoch(hour) as start, {_TOTAL}
        from forecast where {_WHOLE} group by form, hour order by form, hour"""
    )


def charts(hours: Sequence[Row], site: Site) -> Iterator[Chart]:
    """One for each form of energy."""
    for form in dict.fromkeys(hour["form"] for hour in hours):
        own = [hour for hour in hours if hour["form"] == form]
        columns = {
            "hour": [local(hour["start"], site.zone) for hour in own],
            "expected_kwh": [hour["expected_kwh"] for hour in own],
        }
        yield Chart(
            *(f"forecast_{form.lower()}", f"Forecast of {form.lower()}, by the hour", columns),
            *(time_title(site.zone), "kWh", [Series("expected_kwh", "Forecast", "bars")]),
            x_axis={"type": "date", "tickformat": "%a %H:%M"},
        )
