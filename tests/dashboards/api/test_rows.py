"""The API gives the rows that plain SQL gives, in order, and all of them."""

import base64
import csv
import io
import math
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import duckdb
import pytest
from fastapi.testclient import TestClient
from pyarrow.compute import field
from pytest import approx

from sunlake.config.operations import load_operations
from sunlake.dashboards.api import encoding
from sunlake.dashboards.api.dating import dating_of
from sunlake.dashboards.app import create
from sunlake.views.dictionary import describe_views
from support.pages import ODD_ASSET, ODD_SITE
from support.plants import site

TENTH = {"from": "2025-06-10", "to": "2025-06-10"}


def pages(api, view, **query):
    answer = api.get(f"/api/v1/views/{view}", params=query)
    while True:
        assert answer.status_code == 200, answer.text
        yield answer
        if "next" not in answer.links:
            return
        answer = api.get(answer.links["next"]["url"])


def rows(api, view, **query):
    return [row for page in pages(api, view, **query) for row in page.json()["rows"]]


def as_in_json(value):
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, float):
        return approx(value, rel=1e-7, abs=1e-9) if math.isfinite(value) else None
    return value


def touches_the_tenth(row, columns):
    """In Vienna. Written for this one day, apart from the API's general rule."""
    start, end, day = row[columns[0]], row[columns[-1]], date(2025, 6, 10)
    if columns == ["year"]:
        return start == 2025
    if isinstance(start, datetime):
        begins = datetime.combine(day, time(), ZoneInfo("Europe/Vienna"))
        return start < begins + timedelta(1) and (end is None or end > begins or start == begins)
    day = day.replace(day=1) if columns[0].endswith("month") else day
    return (start or day) <= day <= (end or day)


def test_every_view_gives_what_plain_sql_gives_however_it_is_narrowed(fleet, api):
    listed, with_rows = api.get("/api/v1/views").json()["views"], set()
    narrow = {"site": "vienna", "asset": "roof", **TENTH}
    with fleet.connect() as lake:
        assert [view["name"] for view in listed] == sorted(lake.sql("show tables").df().name)
        for view in listed:
            name, query = view["name"], {key: narrow[key] for key in view["filters"]}
            # DuckDB is given no filter, so that it cannot narrow anything either.
            whole = lake.sql(f"from {name}").to_arrow_table()
            if "day" in whole.column_names:
                whole = whole.filter(field("day") == date(2025, 6, 10))
            expected = [
                {column: as_in_json(value) for column, value in row.items()}
                for row in whole.to_pylist()
                if row.get("site", "vienna") == "vienna"
                and "roof" in row.get("assets", [row.get("asset", "roof")])
                and (not view["dated_by"] or touches_the_tenth(row, view["dated_by"]))
            ]
            for row in rows(api, name, **query):
                assert row in expected, name
                expected.remove(row)
                with_rows.add(name)
            assert expected == [], name
    assert with_rows >= {
        *("fleet_ranking", "performance_trend", "monthly_performance", "yearly_energy", "faults"),
        *("problems", "pv_samples", "readings", "weather", "assets", "calendar", "validations"),
    }


def test_a_sites_rank_and_its_alerts_lie_outside_its_own_files(fleet, api):
    (june,) = rows(api, "fleet_ranking", site="vienna", asset="roof", **TENTH)
    assert june["out_of"] == 2
    sent = fleet.value("select count(*) from alerts where site = 'vienna'")
    assert len(rows(api, "alerts", site="vienna", to="2999-01-01")) == sent > 0


@pytest.mark.parametrize(
    ("view", "columns"),
    {
        "pv_samples": ["day"],
        "monthly_energy": ["month"],
        "collector_fit": ["year"],
        "readings": ["time"],
        "imports": ["imported_at"],
        "faults": ["started_at", "ended_at"],
        "problems": ["first_seen", "last_seen"],
        "tariffs": ["valid_from", "valid_to"],
        "performance_trend": ["first_month", "last_month"],
        "sites": None,
        "sources": None,
    }.items(),
)
def test_dates_are_held_against_the_columns_that_say_when_a_row_was(view, columns):
    dating = dating_of(describe_views()[view])
    assert (dating and dating.columns) == columns


def test_a_day_is_each_sites_own_even_before_its_first_run(api):
    times = {}
    for row in rows(api, "readings", **TENTH):
        times.setdefault(row["site"], []).append(row["time"])
    assert {name: (moments[0], moments[-1]) for name, moments in times.items()} == {
        ODD_SITE: ("2025-06-09T12:00:00+00:00", "2025-06-10T11:45:00+00:00"),
        "new": ("2025-06-09T21:00:00+00:00", "2025-06-10T20:00:00+00:00"),
        "vienna": ("2025-06-09T22:00:00+00:00", "2025-06-10T21:45:00+00:00"),
    }
    short_day = {"site": "vienna", "from": "2025-03-30", "to": "2025-03-30"}
    assert len(rows(api, "readings", asset="roof", **short_day)) == 2 * 23 * 4


def test_a_fault_belongs_to_the_days_that_it_touches():
    faults = """from (values
        ('ends at midnight', timestamptz '2025-06-09 08:00+02', timestamptz '2025-06-10 00:00+02'),
        ('a moment at midnight', '2025-06-10 00:00+02', '2025-06-10 00:00+02'),
        ('spans it', '2025-06-01 00:00+02', '2025-06-20 00:00+02'),
        ('open', '2024-01-01 00:00+01', null),
        ('late', '2025-06-10 23:59+02', null),
        ('next day', '2025-06-11 00:00+02', null)
    ) as faults (name, started_at, ended_at), (select 'it''s' as site)"""
    day, dating = date(2025, 6, 10), dating_of(describe_views()["faults"])
    within = dating.within(day, day, {"it's": "Europe/Vienna"})
    with duckdb.connect() as database:
        names = database.sql(f"select name {faults} where {within}").df().name
    assert set(names) == {"a moment at midnight", "spans it", "open", "late"}


def test_one_date_alone_leaves_the_other_end_open_and_empty_values_filter_nothing(api):
    def days(**query):
        return [row["day"][-2:] for row in rows(api, "daily_pv", site=ODD_SITE, **query)]

    assert days(**{"from": "2025-06-11"}) == ["11", "12"]
    assert days(to="2025-06-09") == ["08", "09"]
    assert days(**{"from": "", "to": "", "asset": ""}) == ["08", "09", "10", "11", "12"]
    assert rows(api, "faults", **{"from": "0001-01-01", "to": "9999-12-31"}) == rows(api, "faults")


@pytest.mark.parametrize(
    ("view", "query", "limit", "time"),
    [
        ("readings", TENTH, 171, "time"),
        ("pv_samples", TENTH | {"columns": "time,ac_power"}, 1001, "time"),
        # Dozens of rows share their day and site, and some have no asset.
        ("validations", {"site": ODD_SITE}, 7, "first_day"),
        ("assets", {}, 1, "valid_from"),
        ("yearly_energy", {}, 1, "year"),
        ("sources", {}, 1, "site"),
    ],
)
def test_pages_neither_repeat_nor_skip_a_row(api, view, query, limit, time):
    (whole,) = (page.json() for page in pages(api, view, **query))
    paged = [page.json() for page in pages(api, view, limit=limit, **query)]
    assert len(paged) == math.ceil(len(whole["rows"]) / limit) > 1
    assert [row for page in paged for row in page["rows"]] == whole["rows"]
    assert [bool(page["next"]) for page in paged] == [True] * (len(paged) - 1) + [False]
    times = [row[time] or "" for row in whole["rows"]]
    assert times == sorted(times)


def test_a_page_is_never_larger_than_the_row_limit(api):
    for query, count in (({}, 10_000), ({"limit": 10**9}, 50_000)):
        page = api.get("/api/v1/views/readings", params={"columns": "value", **query}).json()
        assert (len(page["rows"]), bool(page["next"])) == (count, True)


def test_rows_that_arrive_between_two_pages_shift_no_others(install):
    home = install(site("weather.ghi"))
    home.load("time,weather.ghi\n" + "".join(f"2025-06-10 12:0{n},{n}\n" for n in (3, 4, 5, 6)))
    api = TestClient(create(load_operations(home.path)), base_url="http://localhost")
    first = api.get("/api/v1/views/readings?limit=2").json()
    home.load("time,weather.ghi\n2025-06-10 12:01,1\n")
    second = api.get(first["next"]).json()
    assert [row["value"] for row in first["rows"] + second["rows"]] == [3, 4, 5, 6]


def test_csv_is_paged_too_and_its_text_cannot_become_a_formula(api):
    query = {"site": ODD_SITE, "asset": ODD_ASSET, "limit": 3}
    first = api.get("/api/v1/views/daily_pv", params=query, headers={"Accept": "text/csv"})
    second = api.get(first.links["next"]["url"])
    table = [row for page in (first, second) for row in csv.DictReader(io.StringIO(page.text))]
    assert {(row["site"], row["asset"]) for row in table} == {(ODD_SITE, f"'{ODD_ASSET}")}
    same = rows(api, "daily_pv", **query)
    assert [float(row["energy_kwh"]) for row in table] == [row["energy_kwh"] for row in same]
    assert api.get("/api/v1/views/daily_wind?format=csv&columns=day,site").text == "day,site\r\n"


@pytest.mark.parametrize(
    ("accept", "query", "kind"),
    [
        ("text/csv, */*", "", "text/csv"),
        ("application/json, text/csv; q=0.5", "", "application/json"),
        ("text/csv;q=0", "", "application/json"),
        ("text/html,*/*;q=0.8", "", "application/json"),
        ("text/csv", "format=json", "application/json"),
    ],
)
def test_the_format_is_the_one_asked_for(api, accept, query, kind):
    answer = api.get(f"/api/v1/views/tariffs?{query}", headers={"Accept": accept})
    assert answer.headers["Content-Type"].startswith(kind)


def test_every_type_of_value_has_a_plain_form():
    forms = {
        "'nan'::float": (None, ""),
        "-1 / 0": (None, ""),
        "[1.5::double, 'inf']": ([1.5, None], "[1.5,null]"),
        "{'on': date '2025-06-10'}": ({"on": "2025-06-10"}, '{"on":"2025-06-10"}'),
        "-1.25::decimal(4, 2)": (Decimal("-1.25"), "-1.25"),
        "sum(7::bigint)": (7, "7"),
        "interval '1 day 90 seconds'": (86_490, "86490.0"),
        r"'\xFF'::blob": ("/w==", "/w=="),
        "timestamp '2025-06-10 12:00'": ("2025-06-10T12:00:00", "2025-06-10T12:00:00"),
        "true": (True, "true"),
        "'@x'::enum('@x')": ("@x", "'@x"),
    }
    with duckdb.connect() as database:
        table = database.sql(f"select {', '.join(forms)}").to_arrow_table()
    (record,), (_, cells) = (
        encoding.as_records(table),
        csv.reader(encoding.as_csv(table).splitlines()),
    )
    assert list(zip(record.values(), cells, strict=True)) == list(forms.values())


def test_a_site_with_fetched_weather_carries_its_credit(api):
    fetched, measured = (
        api.get("/api/v1/views/daily_pv", params={"site": name, "columns": "energy_kwh"})
        for name in ("vienna", ODD_SITE)
    )
    assert "Open-Meteo.com (CC BY 4.0)" in fetched.json()["credit"]
    assert fetched.headers["Weather-Credit"] == fetched.json()["credit"]
    assert (measured.json()["credit"], "Weather-Credit" in measured.headers) == (None, False)
