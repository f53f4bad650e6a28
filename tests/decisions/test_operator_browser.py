"""The operator's pages and each of their actions, in headless Chromium without JavaScript."""

import pytest
from playwright.sync_api import expect

from support.fleets import Fleet
from support.installation import served_at
from support.pages import ODD_ASSET, ODD_SITE

pytestmark = pytest.mark.system

NOTE = "<img src=x> 'a' & \"b\"\n=1+1 " + "w" * 80


@pytest.fixture(scope="module")
def home(tmp_path_factory, troubled):
    copy = Fleet(tmp_path_factory.mktemp("operator") / "home", {}).copy_of(troubled)
    copy.url = served_at(copy.start("dashboard", "--port", 0))
    yield copy
    copy.close()


@pytest.fixture
def page(browser, home):
    phone = {"width": 360, "height": 740}
    context = browser.new_context(base_url=home.url, viewport=phone, java_script_enabled=False)
    yield context.new_page()
    context.close()


def press(within, label):
    within.get_by_role("button", name=label, exact=True).first.click()


def row_of(page, name):
    return page.locator("#problems tr", has=page.get_by_role("link", name=name, exact=True))


def open_problem(page, name):
    page.goto("/problems")
    row_of(page, name).get_by_role("link").first.click()


def fill_in(page, summary, note):
    form = page.locator("details", has_text=summary)
    form.locator("summary").click()
    form.get_by_label("Note").fill(note)
    return form


def stays_text_and_fits(page):
    expect(page.locator("main bdi.typed").first).to_have_text(NOTE)
    assert page.locator("main img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def decision(home, name):
    return {row["site"]: row["decision"] for row in home.rows("from problems")}[name]


def test_a_problem_is_acknowledged_from_the_list_and_that_is_taken_back(page, home):
    page.goto("/problems?state=open")
    press(row_of(page, "cheap"), "Acknowledge")
    expect(row_of(page, "cheap")).to_contain_text("Acknowledged")
    assert (page.url.endswith("state=open"), decision(home, "cheap")) == (True, "acknowledged")
    open_problem(page, "cheap")
    press(page, "Take back the acknowledgement")
    expect(page.locator("#decisions")).to_contain_text("taken back")
    assert decision(home, "cheap") is None


def test_a_note_stays_text_on_the_problem_in_the_list_and_in_the_view(page, home):
    open_problem(page, ODD_SITE)
    press(fill_in(page, "Add a note", NOTE), "Save the note")
    stays_text_and_fits(page)
    page.goto("/problems")
    stays_text_and_fits(page)
    expect(row_of(page, ODD_SITE)).to_contain_text(ODD_ASSET)
    assert home.column("select note from decisions where action = 'note'") == [NOTE]


def test_a_mend_is_refused_overtaken_or_stands_by_its_time(page, home):
    open_problem(page, "yen")
    form = fill_in(page, "It has been mended", "new fuse")
    form.get_by_label("When").fill("2025-05-01T10:00")
    press(form, "Mark as mended")
    expect(page.get_by_role("alert")).to_contain_text("before the problem began")
    expect(form.get_by_label("Note")).to_have_value("new fuse")
    form.get_by_label("When").fill("2025-06-02T15:30")
    press(form, "Mark as mended")
    expect(page.locator(".panel [role=status]")).to_contain_text("It is back")
    press(fill_in(page, "It has been mended", ""), "Mark as mended")
    expect(page.locator(".panel [role=status]")).to_contain_text("have yet to confirm")
    assert decision(home, "yen") == "mended"


def test_not_a_fault_leaves_the_list_until_it_is_taken_back(page, home):
    open_problem(page, "dear")
    press(fill_in(page, "It is not a fault", "switched off"), "Mark as not a fault")
    expect(page.locator(".panel h2 .badge")).to_contain_text("info")
    page.goto("/problems")
    expect(row_of(page, "dear")).to_have_count(0)
    page.get_by_role("link", name="Not a fault 1").click()
    press(page, "Take back")
    page.get_by_role("link", name="Current").click()
    expect(row_of(page, "dear")).to_contain_text("critical")


def test_maintenance_is_declared_from_a_fault_corrected_and_withdrawn(page, home):
    open_problem(page, ODD_SITE)
    page.get_by_role("link", name="This was maintenance").click()
    page.get_by_label("Last day").fill("2025-06-01")
    page.get_by_label("Note").fill(NOTE)
    page.get_by_role("checkbox").check()
    press(page, "Declare")
    expect(page.get_by_role("alert")).to_contain_text("The end is not after the start")
    page.get_by_label("Last day").fill("2025-06-02")
    press(page, "Declare")
    stays_text_and_fits(page)
    declared = home.row("select site, asset, note, relearn, ended_at::varchar from maintenance")
    assert tuple(declared.values()) == (ODD_SITE, ODD_ASSET, NOTE, True, "2025-06-02 22:00:00+00")
    page.goto("/maintenance")
    press(page, "Withdraw")
    expect(page.get_by_role("button", name="Withdraw")).to_have_count(0)
    assert home.rows("from maintenance") == []
