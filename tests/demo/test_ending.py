"""The demo's last screen."""

import time
from dataclasses import replace
from functools import partial

import pytest

from sunlake.demo import ending, home, sites
from sunlake.views.queries import open_views
from support.demo import simulate
from support.installation import Installation

SITES = (*sites.SITES, home.HOME)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return simulate(partial(Installation, tmp_path_factory.mktemp("end") / "d"), SITES, time.time())


def screen(demo, recorded=(), serving=False):
    plants = [replace(s.plant(time.time()), recorded=s.name in recorded) for s in SITES]
    with open_views(demo.store, ending.VIEWS, None) as lake:
        return ending.lines(lake, plants, demo.path, serving)


@pytest.mark.parametrize(("serving", "most"), [(False, 23), (True, 20)])
def test_it_fits_one_screen_and_has_the_lakes_figures(demo, monkeypatch, serving, most):
    monkeypatch.chdir(demo.folder)
    lines = screen(demo, serving=serving)
    assert (len(lines) <= most, max(map(len, lines)) <= 100) == (True, True)
    text = " ".join(" ".join(lines).split())
    heat = demo.value("select sum(heat_kwh) from daily_collector where site = 'simulated_heater'")
    assert f"It gave {heat:,.0f} kWh of heat" in text
    assert f"of the {demo.value('select count(*) from problems')} problems" in text
    assert ("power check: undecided" in text, "recorded" in text) == (True, False)
    assert "--config sunlake.yaml" in text


def test_a_recorded_site_comes_first_and_no_site_or_kind_of_fault_comes_twice(demo):
    lines = screen(demo, recorded=["simulated_lodge"])
    assert any(line.startswith("simulated_lodge, a recorded PV array") for line in lines)
    faults = [line.strip().split(" (")[0].split(" at ") for line in lines if line.endswith(":")]
    titles, names = zip(*(fault for fault in faults if fault[-1].isidentifier()), strict=True)
    assert len(titles) == len({*titles}) == len({*names}) >= 3
    costliest = "from problems where site = 'simulated_lodge' order by lost_kwh desc limit 1"
    assert (titles[0], names[0]) == (demo.row(costliest)["title"], "simulated_lodge")
