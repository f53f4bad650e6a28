"""The pages of the analyses in headless Chromium."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from support.analysed import analysed
from support.installation import served_at
from support.pages import ODD_ASSET, ODD_SITE

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def tab(browser, tmp_path_factory):
    """Fails if a page logs an error, or runs a script that a name has brought."""
    server, complaints = analysed(tmp_path_factory).start("dashboard", "--port", 0), []
    page = browser.new_page(base_url=served_at(server))
    page.on("console", lambda said: said.type == "error" and complaints.append(said.text))
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("dialog", complaints.append)
    yield page
    server.stop()
    assert complaints == []


def address(page, site):
    return f"/analyses{page}?{urlencode({'site': site})}"


@pytest.mark.parametrize(
    ("page", "site", "traces"),
    [
        ("", ODD_SITE, 0),
        ("", "bare", 0),
        ("/power-check", ODD_SITE, 6),
        ("/power-check", "five_minutes", 0),
        ("/curve", ODD_SITE, 3),
        ("/trend", ODD_SITE, 0),
        ("/trend", "ageing", 4),
    ],
    ids=ascii,
)
def test_each_page_draws_its_charts_and_fits_a_phone_and_a_desktop(tab, page, site, traces):
    tab.set_viewport_size({"width": 360, "height": 740})
    assert tab.goto(address(page, site)).status == 200
    expect(tab.locator(".chart .scatterlayer .trace")).to_have_count(traces)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    assert tab.locator("main img, main a[href='x']").count() == 0
    assert (ODD_ASSET in tab.inner_text("main")) == (site == ODD_SITE)
    tab.set_viewport_size({"width": 1280, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 1280


def test_the_links_and_the_form_keep_awkward_names(tab):
    tab.goto(address("", ODD_SITE))
    tab.get_by_role("link", name=ODD_ASSET).first.click()
    verdict = tab.locator(".panel [role=status]")
    expect(verdict).to_contain_text("passed")
    tab.get_by_label("Safety factor").fill("0.98")
    tab.get_by_role("button", name="Show").click()
    expect(verdict).to_contain_text("failed")
    tab.get_by_role("link", name="1, on global irradiance").click()
    expect(tab.locator(".panel")).to_contain_text("By formula 1")
    expect(verdict).to_contain_text("failed")
    tab.get_by_label("To", exact=True).fill("2025-06-02")
    tab.get_by_role("button", name="Show").click()
    expect(verdict).to_contain_text("undecided")
    for link in ("Curve", "Trend"):
        tab.get_by_role("link", name=link, exact=True).click()
        expect(tab.locator("h1 bdi")).to_have_text(ODD_SITE)
        expect(tab.locator("h2 bdi")).to_have_text(ODD_ASSET)
