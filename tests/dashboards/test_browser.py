"""The pages in headless Chromium."""

import json
import re
from urllib.parse import urlencode

import pandas as pd
import pytest
from playwright.sync_api import expect

from support.installation import served_at
from support.pages import ODD_ASSET, ODD_SITE, every_page
from support.plants import VIENNA, site

pytestmark = pytest.mark.system

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


@pytest.fixture
def visit(browser, served):
    """Opens tabs, and fails if one logs an error or asks for anything from elsewhere."""
    contexts, complaints = [], []

    def tab(**options):
        contexts.append(browser.new_context(base_url=served.url, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda said: said.type == "error" and complaints.append(said.text))
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on("dialog", complaints.append)
        local = ("http://127.0.0.1:", "data:", "file:")
        page.on("request", lambda to: to.url.startswith(local) or complaints.append(to.url))
        return page

    yield tab
    for context in contexts:
        context.close()
    assert complaints == []


def test_every_page_draws_its_charts_and_fits_a_phone_and_a_desktop(visit, served):
    page = visit(**PHONE, color_scheme="dark")
    for address, least in every_page(served).items():
        page.set_viewport_size(PHONE["viewport"])
        assert page.goto(address).status == 200
        charts = page.locator(".chart").count()
        assert charts >= least, address
        expect(page.locator(".chart > .plot-container")).to_have_count(charts)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
        assert page.locator("main img, .chart a").count() == 0
        assert "built-in" not in page.inner_text("body")
        page.set_viewport_size(DESKTOP["viewport"])
        assert page.evaluate("document.documentElement.scrollWidth") <= 1280, address


def test_a_homes_balance_and_forecast_fit_a_phone(visit, battery_home):
    page, server = visit(**PHONE), battery_home.start("dashboard", "--port", 0)
    try:
        for path, title in (("day", "Forecast of electricity"), ("history", "Daily savings")):
            page.goto(f"{served_at(server)}/{path}?site=home")
            expect(page.locator("figure", has_text=title).locator(".bars")).to_be_visible()
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
            assert ODD_ASSET in page.inner_text("main")
    finally:
        server.stop()


def test_an_owner_goes_from_the_overview_to_a_total_a_preset_and_an_asset(visit, battery_home):
    page, server = visit(**PHONE), battery_home.start("dashboard", "--port", 0)
    try:
        page.goto(f"{served_at(server)}/site")
        now = page.locator(".now")
        for label in ("Solar power", "Charge, battery"):
            expect(now.locator("div", has_text=label)).to_contain_text("min ago")
        expect(
            page.locator("figure", has_text="Solar power").locator(".js-line").first
        ).to_be_attached()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        lifetime = page.locator("tr", has_text="Lifetime")
        expect(lifetime).to_contain_text("EUR")
        made = lifetime.locator("[data-label=Electricity] b").inner_text()
        lifetime.get_by_role("link").click()
        total = page.locator(".figures div", has_text="Electricity").locator("dd").first
        expect(total).to_have_text(f"{made} kWh")
        for title in ("Electricity by month", "Electricity by year"):
            expect(page.locator("figure", has_text=title).locator(".bars")).to_be_visible()
        page.get_by_role("link", name="7 days").click()
        expect(page.locator("[aria-label=Period] [aria-current]")).to_have_text("7 days")
        assert float(total.inner_text().split()[0]) < float(made)
        page.get_by_label("Asset").select_option(ODD_ASSET)
        page.get_by_role("button", name="Show").click()
        expect(page.get_by_role("heading", name=f"Totals, {ODD_ASSET}")).to_be_visible()
    finally:
        server.stop()


def test_a_home_with_five_minutes_of_readings_has_a_chart_and_no_broken_page(visit, install):
    minutes = pd.date_range(end=pd.Timestamp.now("UTC").floor("min"), periods=5, freq="min")
    channel, place = (
        f"{ODD_ASSET}.ac_power",
        VIENNA | {"latitude": "unknown", "longitude": "unknown"},
    )
    home = install(site(channel, place=place, assets={ODD_ASSET: {"kind": "pv"}}, topic="roof"))
    home.load(pd.DataFrame({channel: [610, 612, 615, 611, 614]}, minutes))
    home.run()
    page, url = visit(**PHONE), served_at(home.start("dashboard", "--port", 0))
    page.goto(f"{url}/site?site=site")
    expect(page.locator(".now")).to_contain_text("614 W")
    expect(page.locator(".chart .point").first).to_be_visible()
    for tab in page.locator("[aria-label='This site'] a").all_inner_texts():
        with page.expect_navigation() as loading:
            page.locator("[aria-label='This site']").get_by_role("link", name=tab).click()
        assert loading.value.status == 200, tab
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, tab
        assert not re.search(r"\b(None(?!\.)|nan|inf)\b", page.inner_text("main")), tab


def test_names_stay_text_and_keep_their_own_direction(visit):
    page = visit(**DESKTOP)
    page.goto("/")
    page.get_by_role("link", name=ODD_SITE).click()
    name = page.locator("h1 bdi")
    assert name.inner_text() == ODD_SITE
    assert name.evaluate("element => getComputedStyle(element).direction") == "rtl"
    assert ODD_ASSET in page.inner_text("table")
    page.get_by_role("link", name="Day", exact=True).click()
    assert page.locator("figcaption h2").first.inner_text().endswith(ODD_ASSET)
    page.goto(f"/health?{urlencode({'site': ODD_SITE})}")
    assert "<script>alert(1)</script>" in page.inner_text("main")


def test_the_keyboard_leads_from_the_fleet_to_acknowledging_a_fault(visit, served):
    page = visit(**DESKTOP)

    def press(label):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.innerText") == label:
                with page.expect_navigation():
                    return page.keyboard.press("Enter")
        return pytest.fail(f"{label} cannot be reached")

    page.goto("/?q=site")
    press("Output has stopped (roof)")
    expect(page.locator(".chart .shapelayer path, .chart .layer-below path").first).to_be_attached()
    press("Acknowledge")
    press("Silence")
    status = page.inner_text(".panel [role=status]")
    assert ("Acknowledged at" in status, "Silenced until" in status) == (True, True)
    listed = json.loads(served.call("alerts", "list", "--format", "json").out)
    assert [row["site"] for row in listed if row["acknowledged"] and row["silenced_until"]] == [
        "site"
    ]
    press("End the silence")
    press("Take back the acknowledgement")
    assert page.inner_text(".panel [role=status]") == "Times are in Vienna time."


def test_the_theme_follows_the_system_and_then_the_button(visit):
    page, colour = visit(**DESKTOP, color_scheme="dark"), "getComputedStyle(document.body).color"
    page.goto("/")
    dark = page.evaluate(colour)
    page.get_by_role("button", name="Light").click()
    page.reload()
    assert (dark, page.evaluate(colour)) == ("rgb(228, 233, 240)", "rgb(27, 36, 48)")


def test_the_latest_day_refreshes_itself_and_a_past_one_does_not(visit):
    page, asked = visit(**DESKTOP), []
    page.clock.install()
    page.on("request", lambda to: to.resource_type == "fetch" and asked.append(to.url))
    page.goto("/day?site=site&asset=roof&day=2025-06-01")
    page.clock.fast_forward(61_000)
    page.goto("/day?site=site&asset=roof")
    page.evaluate("document.querySelector('h1').textContent = 'stale'")
    page.clock.fast_forward(61_000)
    expect(page.locator("h1")).to_have_text("site")
    expect(page.locator(".chart > .plot-container")).to_have_count(4)
    assert [url.partition("?")[2] for url in asked] == ["site=site&asset=roof"]


def test_the_report_is_one_file_that_needs_nothing_else(visit, served, readings, tmp_path):
    file = tmp_path / "report.html"
    served.call("report", "--site", "site", "--month", "2025-06", "--output", file)
    page, asked = visit(**PHONE, java_script_enabled=False), []
    page.on("request", lambda to: asked.append(to.url))
    page.goto(file.as_uri())
    text = page.inner_text("body")
    assert f"{readings['roof.ac_power'].sum() / 12_000:.1f} kWh" in text
    assert ("June 2025" in text, 'No flow through "field"' in text) == (True, True)
    assert (page.locator("svg rect").count(), asked) == (8, [file.as_uri()])
