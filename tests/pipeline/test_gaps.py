"""Work grows with the days that have readings, however far apart they lie."""

from datetime import date

from support.plants import site

COUNTS = "select year(day), count(*) from daily_sky group by all order by all"


def readings(*days):
    return "time,weather.ghi\n" + "".join(f"{day} 12:00,500\n" for day in days)


def by_year(home):
    return dict(map(dict.values, home.rows(COUNTS)))


def test_a_stray_stamp_costs_one_day_and_an_outage_keeps_its_empty_days(install):
    home = install(site("weather.ghi"))
    home.load(readings("1981-06-12", "2000-01-01", "2025-03-31", "2025-06-30"))
    assert home.run() == "site: 94 days computed\n"
    assert by_year(home) == {1981: 1, 2000: 1, 2025: 92}
    assert home.value("select coverage from daily_sky where day = '2025-05-15'") == 0
    assert home.run("--from", "1980-01-01", "--to", "2024-01-01") == "site: 2 days computed\n"


def test_a_stray_stamp_in_every_year_costs_about_one_year(install):
    home = install(site("weather.ghi"))
    home.load(readings(*(f"{year}-06-12" for year in range(1981, 2026))))
    home.run()
    assert home.value("select count(*) from daily_sky") == 45 + 364


def test_a_gap_that_opens_or_closes_gives_the_days_of_one_batch(install):
    home = install(site("weather.ghi"))
    home.load(readings("2024-01-01", "2025-01-20"))
    home.run()
    ends = [date(2024, 1, 1), date(2025, 1, 20)]
    assert home.column("select day from daily_sky order by day") == ends
    between = home.load(readings("2025-01-10"))
    home.run()
    assert by_year(home) == {2024: 1, 2025: 11}
    home.call("undo", between)
    home.run()
    assert home.column("select day from daily_sky order by day") == ends
