"""The dashboard over HTTP: its figures, its downloads and its guards."""

import html
import io
import re
import socket
from collections import Counter

import httpx
import pandas as pd
import pytest
from pytest import approx

from sunlake.charts.chart import Chart, Series
from sunlake.kinds.registry import KIND_NAMED, RULES
from sunlake.lake import rows
from sunlake.lake.transaction import transact
from support.installation import served_at
from support.pages import chart_table, every_page, opened, words
from support.plants import ROOF, VIENNA, kwh, site
from support.weather import ARRAY, lifelike, on, watched


@pytest.fixture
def web(served):
    with httpx.Client(base_url=served.url, trust_env=False, timeout=30) as client:
        yield client


def sites(answer):
    return re.findall(r'<th scope="row"><a href="/site[^>]*><bdi>(.*?)</bdi>', answer.text)


def test_the_fleet_puts_trouble_first_and_is_searched_filtered_and_paged(web, readings):
    first, second = web.get("/"), web.get("/?page=2")
    assert (len(sites(first)), len(sites(second))) == (50, 12)
    assert ("site" in sites(first)[:2], sites(first)[2], sites(second)[-1]) == (
        True,
        "new00",
        "new59",
    )
    assert f"Electricity {kwh(readings['roof.ac_power'] * on(readings, 4)):.1f} kWh" in first.text
    assert sites(web.get("/?q=NEW5")) == [f"new5{n}" for n in range(10)]
    assert len(sites(web.get("/?state=critical&page=99"))) == 2
    assert "No site matches" in web.get("/?q=' or 1=1 --&page=²").text


def test_every_chart_has_a_csv_with_numbers(web, served):
    for address in (a for a in every_page(served) if a.endswith("=site")):
        page = web.get(address).text
        links = re.findall(r'href="([^"]*csv=[^"]*)" download', page)
        assert len(links) == page.count('class="chart"')
        for link in links:
            assert (
                chart_table(web, html.unescape(link)).select_dtypes("number").count().sum() > 0
            ), link


def test_the_charts_hold_the_readings_in_local_time(web, readings):
    day = chart_table(web, "/day?site=site&day=2025-06-01&csv=roof.output").set_index("time")
    noon = readings.loc["2025-06-01 12:00", "roof.ac_power"]
    assert day.measured_kw["2025-06-01 12:00:00+02:00"] == approx(noon / 1000)
    hours = chart_table(web, "/history?site=site&asset=roof&csv=hours").set_index(
        ["day", "local_hour"]
    )
    nine = readings["roof.ac_power"][on(readings, 1, 9, 10.05)].mean()
    assert hours.mean_kw["2025-06-01", 9] == approx(nine / 1000, rel=0.01)
    curve = chart_table(web, "/history?site=site&asset=field&csv=curve").dropna()
    assert curve.data_sheet_percent.tolist() == approx((80 - 400 * curve.dt_over_g_k_m2_w).tolist())
    assert (curve.measured_percent / curve.data_sheet_percent).between(0.85, 1).all()


def test_a_sensor_faults_chart_shows_the_readings_that_were_left_out(web, served):
    stuck = served.value("select id from faults where kind = 'sensor_stuck'")
    assert (
        chart_table(web, f"/faults/{stuck}?csv=raw.weather.ghi")["weather.ghi"] == 333
    ).sum() == 36


def test_a_problem_is_listed_once_and_its_episodes_lead_to_each_other(web, served):
    first, second = served.column("select id from faults where kind = 'sensor_range'")
    title = "A sensor gives impossible readings"
    for address in ("/report?site=site&month=2025-06", "/history?site=site"):
        page = web.get(address).text
        assert (page.count(title), page.count("one of 2 episodes")) == (1, 1)
    for one, other in [(first, second), (second, first)]:
        page = web.get(f"/faults/{one}").text
        assert (title in page, f'href="/faults/{other}?' in page) == (True, True)
    form = {"token": re.search(r'name="token" value="(.+?)"', page)[1], "until": "2h"}
    web.post(f"/faults/{second}", data=form | {"action": "silence"})
    assert "Silenced until" in web.get(f"/faults/{first}").text
    web.post(f"/faults/{first}", data=form | {"action": "lift"})
    assert "Silenced until" not in web.get(f"/faults/{second}").text


def test_the_day_and_the_report_say_which_totals_are_partial(install):
    home = watched(install, lifelike(2, "1h")[ARRAY])
    daily = KIND_NAMED["pv"].daily

    def mark_first_day(transaction):
        days = transaction.read(daily).to_pylist()
        marked = rows.from_records(daily, [days[0] | {"quality": "partial"}, days[1]])
        transaction.replace(daily, transaction.parts(daily), marked)

    transact(home.store, "site", mark_first_day)
    with opened(home) as web:
        pages = [web.get(f"/day?site=site&day=2025-06-0{n}").text for n in (1, 2)]
        report = web.get("/report?site=site&month=2025-06").text
    assert ["totals are partial" in page for page in pages] == [True, False]
    assert (report.count('class="partial"'), "only partly recorded" in report) == (1, True)


@pytest.mark.parametrize("start", ["=", "+", "-", "@", "\t", "\r"])
def test_no_text_in_a_csv_is_a_formula(start):
    text = f"{start}cmd()"
    written = Chart("key", "", {text: [text], "n": [-1.5]}, "", "", [Series("n", "")]).csv()
    cells = pd.read_csv(io.StringIO(written, newline=""), header=None, lineterminator="\n")
    assert cells.to_numpy().tolist() == [[f"'{text}", "n"], [f"'{text}", "-1.5"]]


@pytest.mark.parametrize(
    "address",
    [
        "/nothing",
        "/docs",
        "/static/style.py",
        "/day",
        "/day?site=site';select 1;--",
        "/day?site=site&day=0001-01-01",
        "/day?site=site&asset=weather",
        "/day?site=site&csv=nothing",
        "/history?site=site&end=soon",
        "/faults/nothing",
        "/report?site=site&month=2025-13",
        "/report?site=site&month=2024-01",
    ],
)
def test_a_wrong_address_gets_a_page_that_says_so(web, address):
    answer = web.get(address)
    assert (answer.status_code, "Go to the fleet" in answer.text) == (404, True)


def test_every_page_speaks_plain_words_and_says_no_sentence_twice(web, served):
    keys = [kind for kind in RULES if "_" in kind]
    for address in every_page(served):
        page = web.get(address).text
        jargon = re.findall(rf"\b(?:{'|'.join(keys)}|W/m2|kWh/m2|degC|Etc/)", words(page))
        # The rows of a table may well be alike.
        prose = re.findall(r"(?s)<p\b.*?</p>", re.sub(r"(?s)<table.*?</table>", "", page))
        sentences = Counter(s for p in prose for s in re.findall(r"[A-Z][^.]{20,}\.", words(p)))
        assert (jargon, [s for s, count in sentences.items() if count > 1]) == ([], []), address


def test_an_owners_report_names_no_setting_and_gives_each_advice_once(install):
    table = lifelike(2)[ARRAY]
    for name, day in (("east", 1), ("west", 2)):
        table[f"{name}.ac_power"] = table["roof.ac_power"].mask(on(table, day, 10, 13), 0)
    table["roof.ac_power"] /= 1000
    table.loc[on(table, 2, 14, 17), "east.ac_power"] = None
    place = VIENNA | {"timezone": "Etc/GMT-1"}
    tariff = {"currency": "EUR", "import_per_kwh": 0.3, "self_consumption": 0.5}
    assets = dict.fromkeys(["east", "west"], ROOF)
    home = watched(install, table, place=place, assets=assets, site_keys={"tariff": tariff})
    kinds = Counter(home.column("select kind from problems"))
    assert (kinds["outage"], kinds["settings_error"], kinds["no_data"]) == (2, 1, 1)
    with opened(home) as web:
        report = words(web.get("/report?site=site&month=2025-06").text)
    assert re.findall(r"\w+_\w+|\w+\.yaml|Etc/", report) == []
    advice = home.value("select distinct advice from faults where kind = 'outage'")
    assert (report.count(advice[:40]), "UTC+1" in report) == (1, True)


def test_empty_pages_say_what_to_do(web):
    assert "sunlake import" in web.get("/day?site=new00").text
    assert "2025-06-04</a>" in web.get("/day?site=site&day=2024-01-01").text
    assert "Show the last year" in web.get("/history?site=site&end=2024-01-01").text
    assert "alerts.routes" in web.get("/health").text


def test_a_change_needs_post_the_token_and_this_site(web, served):
    address = "/faults/" + served.value("select id from faults where kind = 'no_flow'")
    token = re.search(r'name="token" value="(.+?)"', web.get(address).text)[1]
    form = {"action": "acknowledge", "token": token}
    web.get(address, params=form)
    refused = [
        web.post(address, data={"action": "acknowledge"}),
        web.post(address, data=form | {"token": "gūess"}),
        web.post(address, data=form, headers={"Sec-Fetch-Site": "cross-site"}),
        web.post(address, data=form | {"action": "silence", "until": "never"}),
        web.get(address, headers={"Host": "elsewhere.example"}),
    ]
    assert [answer.status_code for answer in refused] == [403, 403, 403, 400, 400]
    assert "Acknowledged at" not in web.get(address).text
    assert "Acknowledged at" in web.post(address, data=form, follow_redirects=True).text


def test_another_address_needs_a_password_and_a_taken_port_is_named(install):
    home = install(site(*ARRAY))
    # This spelling is not recognised as loopback, yet nothing is exposed should the guard fail.
    assert home.start("dashboard", "--host", "127.1").says("needs a password").popen.wait() == 1
    with socket.create_server(("127.0.0.1", 0)) as taken:
        home.start("dashboard", "--port", taken.getsockname()[1]).says("Give another port")


def test_a_password_guards_every_route_and_one_damaged_site_hides_no_other(install):
    both = {name: site(*ARRAY)["site"] for name in ("broken", "sound")}
    home = install(both, dashboard={"password": "sö secret", "port": 0})
    for name in both:
        home.load(lifelike(1, "1h")[ARRAY], f"{name}.logger")
    home.run()
    (home.lake / "sites/site=broken/manifest.json").write_text("damaged")
    server = home.start("dashboard")
    with httpx.Client(base_url=served_at(server), trust_env=False) as web:
        for address in ("/", "/static/page.js", "/day?site=sound&csv=roof.output", "/nothing"):
            assert {web.get(address, auth=a).status_code for a in (None, ("", "wrong"))} == {401}
        web.auth = ("anyone", "sö secret")
        fleet = web.get("/")
        assert (sites(fleet), "held back" in fleet.text) == (["broken", "sound"], True)
        assert [web.get(f"/day?site={name}").status_code for name in both] == [503, 200]
        home.configure(both | {"third": both["sound"]}, dashboard={"password": "sö secret"})
        assert "third" in sites(web.get("/"))
    assert server.stop() == 0
