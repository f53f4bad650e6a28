"""`sunlake data-docs`."""

import re
import shutil

import pytest

from support.installation import Installation
from support.plants import ROOF, plant, site, times

SITE, ASSET = "<b>$site</b> & {{ 7*7 }}", "<img src=x>"
REASON = "<script>alert('$$1')</script> &amp;"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Three days. On the last, the rating is a tenth of the true one."""
    table = plant(times(days=3, step="15min"))[["roof.ac_power"]]
    table.columns = [f"{ASSET}.ac_power"]
    roof = ROOF | {"ac_rating_kw": 5, "changes": {"2025-06-12": {"ac_rating_kw": 0.5}}}
    own = {"type": "ExpectColumnValuesToBeInSet", "column": "energy_from", "value_set": [ASSET]}
    own |= {"row_condition": "day < 2025-06-11", "description": REASON}
    sites = dict.fromkeys((SITE, "empty"), site(*table, assets={ASSET: roof})["site"])
    home = Installation(
        tmp_path_factory.mktemp("docs") / "home", sites, expectations={"daily_pv": own}
    )
    home.load(table, f"{SITE}.logger")
    home.run()
    home.done = home.call("data-docs", home.folder / "docs")
    return home


def test_the_pages_show_what_the_run_found_and_link_only_to_each_other(home):
    assert home.done.out == f"{home.folder / 'docs/index.html'}\n"
    pages = {path.name: path.read_text() for path in (home.folder / "docs").iterdir()}
    found = home.column("select first_day::text from validations where not success order by all")
    assert found == ["2025-06-10", "2025-06-12"]
    assert sorted(re.findall(r" on ([\d-]+): ", pages["daily_pv.html"])) == found
    assert re.search(r"Unsuccessful Expectations.*?>(\d+)<", pages["daily_pv.html"], re.S)[1] == "2"
    assert "Succeeded" in pages["daily_sky.html"]
    links = {link for page in pages.values() for link in re.findall('href="([^#"]+)', page)}
    assert links == pages.keys()
    for page in pages.values():
        assert not re.search(r"https?:|url\(|<(script|img|link|b>)", page)


def test_days_can_be_chosen_and_other_files_are_left_alone(home, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert "is not one of these pages" in home.attempt("data-docs", tmp_path).err
    (tmp_path / "index.html").rename(tmp_path / "mine.html")
    shutil.copy(home.folder / "docs/daily_pv.html", tmp_path / "daily_wind.html")
    done = home.call("data-docs", tmp_path, "--from", "2025-06-11", "--to", "2025-06-11")
    assert re.search(r"daily_pv: 1 row, (\d+) of \1 expectations met", done.err)
    assert (tmp_path / "mine.html").read_text() == "mine"
    assert not (tmp_path / "daily_wind.html").exists()
    assert "no daily figures" in home.attempt("data-docs", tmp_path, "--site", "empty").err


@pytest.mark.system
def test_a_browser_fetches_nothing_and_shows_names_as_text(browser, home):
    folder, asked, complaints = (home.folder / "docs").as_uri(), [], []
    page = browser.new_context(offline=True).new_page()
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda said: complaints.append(said.text))
    page.goto(f"{folder}/index.html")
    assert SITE in page.inner_text("body")
    page.get_by_role("link", name="daily_pv").click()
    assert f"{ASSET} on 2025-06-12: energy_kwh is" in page.inner_text("#failures")
    page.get_by_role("link", name="daily_pv").click()
    assert f"at {SITE}. {REASON}" in page.inner_text("body")
    assert asked == [f"{folder}/{name}.html" for name in ("index", "daily_pv", "daily_pv_suite")]
    assert complaints == []
