"""Finds each numeric column that two views share, and compares its figures.

Both views are brought to the keys that they have in common. Totals must then be equal. Any other
figure must be equal where the views have the same rows, and else lie within the finer view's.
"""

import re
from collections import defaultdict
from itertools import combinations

KEYS = ("site", "asset", "source", "problem_id", "fault_id", "time", "day", "month", "year")
TOTALS = re.compile(
    r"(?!daily_).*(_kwh|_kwh_m2|_hours|_kg|_money|savings)|.*days.*|readings|rejected"
)

# Views whose rows need a key under the name that the others use.
KEYED = {
    "faults": "select * exclude (asset), id as fault_id from faults",
    "problems": "select *, id as problem_id from problems",
    "daily_losses": """select daily_losses.*, problem_id from daily_losses
        left join faults on daily_losses.site = faults.site and fault_id = id""",
}
# The released names that stand for another thing in one view. docs/analyses.md lists them.
ANOTHER_THING = {
    ("tilt", "orientation"): "the inferred tilt",
    ("azimuth", "orientation"): "the inferred azimuth",
    ("azimuth", "sky_samples"): "the sun's azimuth",
    ("azimuth", "heliostat_angles"): "a mirror's azimuth",
    ("incidence", "heliostat_angles"): "the incidence on a mirror",
    ("heat_kwh", "daily_engine"): "the heat that an engine takes in",
    ("heat_kwh", "daily_generator"): "a generator's waste heat",
    ("coverage", "daily_sky"): "the coverage of the GHI sensor, not that of an asset",
    **{
        (name, view): "the place for which the weather service answered"
        for name in ("latitude", "longitude", "elevation_m")
        for view in ("weather", "weather_forecast")
    },
    ("margin", "performance_trend"): "the margin of the slope",
}
# These say how many days a view's own figures rest on, so only its other periods must agree.
OWN_COUNTS = ("days", "days_left_out")
# A day's ratio, rolled up as a ratio of sums over the days that are not suspect.
EXACTLY = {
    "coverage": "avg(coverage)",
    "energy_over_expected": """sum(energy_over_expected * weight) filter (quality <> 'suspect')
        / sum(weight) filter (quality <> 'suspect' and energy_over_expected is not null)""",
}


def shared(lake):
    """Each name, with the views that have it."""
    views = defaultdict(list)
    for name, view in lake.sql("""
        select column_name, table_name from duckdb_columns()
        where schema_name = 'main' and not internal and numeric_precision is not null order by all
    """).fetchall():
        views[name].append(view)
    return {name: of for name, of in views.items() if len(of) > 1 and name not in KEYS}


def _family(view):
    return re.sub(r"^(daily|monthly|yearly)_|_trend$", "", view)


def _comparable(name, pair, keys):
    if any((name, view) in ANOTHER_THING for view in pair):
        return False
    # A forecast is of hours to come, and the other views are of hours that have passed.
    if ("forecast" in pair[0]) != ("forecast" in pair[1]):
        return False
    if "days" not in name or _family(pair[0]) == _family(pair[1]):
        return True
    # The days of the sky, of the site's balance and of an asset each have their own quality. And
    # a month without a ratio has no row in monthly_performance, so it has no yearly sum.
    return name not in OWN_COUNTS and all({"asset", "month"} <= {*keys[view]} for view in pair)


def _load(lake, view):
    """Copies it to a table with all the periods that it falls in, and returns its keys."""
    query = KEYED.get(view, f"from {view}")
    if "energy_over_expected" in (columns := lake.sql(query).columns) and "day" in columns:
        weights = "select site, asset, day, expected_kwh as weight from daily_balance"
        query = f"from ({query}) left join ({weights}) using (site, asset, day)"
    if "day" in columns:
        query = f"select *, date_trunc('month', day)::date as month from ({query})"
    if {"day", "month"} & {*columns}:
        query = f"select *, year(month) as year from ({query})"
    lake.execute(f"create or replace temp table compared_{view} as {query}")
    return [key for key in KEYS if key in lake.table(f"compared_{view}").columns]


def _span(name, view, keys, common):
    """The lowest and the highest figure that a coarser row may have."""
    where = "true"
    if TOTALS.fullmatch(name):
        low = high = f"sum({name})"
    elif name in EXACTLY and "day" in keys and "day" not in common:
        low = high = EXACTLY[name]
    else:
        low, high = f"min({name})", f"max({name})"
    if (name, view) == ("heat_kwh", "daily_collector"):
        # A site's heat leaves out what feeds an engine, and has that of heaters without a pump.
        where = """site not in (
            select site from assets where kind in ('engine', 'water_heater', 'space_heating'))"""
    return f"""select {", ".join(common)}, {low} as low, {high} as high
        from compared_{view} where {where} group by all"""


def compare(lake, only=None):
    """By name and pair of views: how many figures were compared, and the rows that disagree."""
    names, results = {n: of for n, of in shared(lake).items() if not only or n in only}, {}
    keys = {view: _load(lake, view) for view in sorted({v for of in names.values() for v in of})}
    for name, views in names.items():
        for pair in (p for p in combinations(views, 2) if _comparable(name, p, keys)):
            common = [key for key in keys[pair[0]] if key in keys[pair[1]]]
            first, second = (_span(name, view, keys[view], common) for view in pair)
            same_rows = keys[pair[0]] == keys[pair[1]]
            results[name, *pair] = lake.sql(f"""
                select count(a.low + b.low), coalesce(list(
                    concat_ws(' ', {", ".join(common)}, a.low, 'against', b.low)
                ) filter (
                    greatest(a.low - b.high, b.low - a.high) > 1e-6 + 1e-4 * abs(a.high)
                    or ({same_rows} and (a.low is null) <> (b.low is null))
                ), [])
                from ({first}) as a inner join ({second}) as b using ({", ".join(common)})
            """).fetchall()[0]
    return results
