import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sunlake import SunlakeError, quantities
from sunlake.config.loading import load
from sunlake.quantities import conversion
from support.installation import call

GOOD = """\
lake: lake
mqtt:
  url: mqtt://127.0.0.1:1883
sites:
  graz:
    latitude: 47.0472
    longitude: 15.4364
    timezone: Europe/Vienna
    assets:
      field:
        kind: collector
        area_m2: 515.66
        fluid: {propylene_glycol: 0.3}
        curve: {eta0: 0.745, a1: 2.067}
    sources:
      logger:
        topic: graz/logger
        time: {field: stamp, zone: UTC}
        channels:
          field.flow: {field: vf, unit: m3/h}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sunlake.yaml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "latitude",
            "lattitude",
            ':6: sites.graz.lattitude is not a known key. Did you mean "latitude"?',
        ),
        ("area_m2", "area", ':12: field.area is not a known key. Did you mean "area_m2"?'),
        (
            "m3/h",
            "kW",
            ':20: field.flow has unit "kW", which is not a flow. Try m3/s, l/min or m3/h.',
        ),
        ("m3/h", "'l/('", ':20: field.flow has unit "l/("'),
        ("47.0472", "147", ':6: sites.graz.latitude should be less than or equal to 90, not "147"'),
        ("47.0472", "47,0472", ':6: sites.graz.latitude should be a valid number, not "47,0472"'),
        ("47.0472", "nan", ":6: sites.graz.latitude should be a finite number"),
        ("    latitude: 47.0472\n", "", ":5: sites.graz.latitude is missing"),
        ("Europe/Vienna", "Europe/Viena", 'Did you mean "Europe/Vienna"?'),
        ("Europe/Vienna", "../../etc/passwd", ":8: sites.graz.timezone is"),
        ("kind: collector", "kind: colector", ':11: field.kind is "colector"'),
        ("        kind: collector\n", "", ":10: field needs a kind"),
        ("field.flow", "field.flo", 'unknown quantity "flo". Did you mean "flow"?'),
        ("field.flow", "feld.flow", ':20: feld.flow names the asset "feld"'),
        ("field.flow", "flow", "should be written asset.quantity"),
        ("0.3}", "30}", ":13: field.fluid.propylene_glycol should be less than or equal to 0.6"),
        ("propylene_glycol: 0.3", "density_kg_m3: {20: 1000}", "needs both"),
        ("{eta0: 0.745, a1: 2.067}", "evacuated", 'Did you mean "evacuated_tube"?'),
        ("graz/logger", "graz/#/x", ":17: logger.topic is"),
        (
            "graz/logger",
            "${NO_SUCH_NAME}",
            ":17: logger.topic uses ${NO_SUCH_NAME}, which is not set",
        ),
        ("mqtt://127.0.0.1:1883", "127.0.0.1", ":3: mqtt.url should look like"),
        ("lake: lake", "lake: gs://bucket/lake", ":1: lake should be a folder"),
        ("    longitude", "    latitude", ":7: sites.graz.latitude is given twice"),
        ("    longitude", "\tlongitude", ":7: this is not valid YAML"),
        (
            "area_m2: 515.66",
            "changes: {2026-01-01: {area_m2: -1}}",
            ":12: field.changes.2026-01-01.area_m2 should be greater",
        ),
        (
            "area_m2: 515.66",
            "changes: {soon: {area_m2: 1}}",
            ":12: field.changes.soon should be a valid date",
        ),
        ("area_m2: 515.66", "changes: {2026-01-01: {kind: pv}}", "cannot change from a date"),
        ("area_m2: 515.66", "concentrator: bowl", "should be 'trough', 'dish', 'cpc' or 'tower'"),
        ("area_m2: 515.66", "concentrator: {type: dish, length_m: 3}", "belongs to a trough"),
        ("area_m2: 515.66", "concentrator: {type: trough, length_m: 3}", "needs focal_length_m"),
        ("area_m2: 515.66", "tracking: vertical", "needs the plane's tilt"),
        ("area_m2: 515.66", "tracking: {axis: two, max_angle: 9}", "the axis here is two"),
        ("area_m2: 515.66", "dome: {half_angle: 100}", "less than or equal to 90"),
        (
            "    assets:",
            "    assets:\n      new: {kind: roof, pitched: true}",
            "needs the azimuth of one face",
        ),
        (
            "    assets:",
            "    assets:\n      new: {kind: engine, collector: feld}",
            'Did you mean "field"',
        ),
        (
            "    assets:",
            "    assets:\n      new: {kind: greenhouse, band_c: [30, 10]}",
            "its low end first",
        ),
        (
            "    assets:",
            "    assets:\n      new: {kind: greenhouse, band_c: warm}",
            "should be a range",
        ),
        ("lake: lake", "lake:\u00a0lake", "Line 1 has a no-break space"),
        ("zone: UTC", "format: '%H:%M'", "has no year"),
        ("  graz:", "  graz: &loop\n    again: *loop\n  other:", "contains itself"),
    ],
)
def test_a_mistake_is_named_with_its_line(path, old, new, message):
    path.write_text(GOOD.replace(old, new, 1))
    done = call("check", "--config", path)
    assert (done.status, done.out) == (1, "")
    assert message in done.err


@given(
    st.integers(0, len(GOOD)),
    st.integers(0, 30),
    st.text("{}[]:,&*!|>'\"%@`#-<$?~ \n\tax0.\x00é", max_size=6),
)
def test_no_edit_gives_a_traceback(path, at, cut, typed):
    path.write_text(GOOD[:at] + typed + GOOD[at + cut :])
    done = call("check", "--config", path)
    assert "is valid" in done.out or f"{path}:" in done.err


def test_anchors_the_environment_and_text_that_looks_like_something_else(path, monkeypatch):
    monkeypatch.setenv("NORTH", "59.9")
    monkeypatch.setenv("SECRET", "a: [b # ${c}")
    monkeypatch.setenv("SUNLAKE_CONFIG", str(path))
    path.write_text("""
x-place: &place {latitude: "${NORTH}", longitude: 1e1, timezone: Europe/Oslo}
mqtt: {url: "mqtt://broker.invalid", username: 007, password: "${SECRET}"}
sites:
  NO:
    <<: *place
    longitude: 11
    assets: {2024: {kind: pv}}
    sources:
      s: {channels: {2024.ac_power: {field: 12:30, where: {serial: 0123}}}}
""")
    config = load()
    site = config.sites["NO"]
    channel = site.sources["s"].channels["2024.ac_power"]
    assert (site.latitude, site.longitude, config.lake) == (59.9, 11, path.parent / "lake")
    assert (channel.field, channel.where) == ("12:30", {"serial": "0123"})
    assert config.mqtt.password.get_secret_value() == "a: [b # ${c}"


@pytest.mark.parametrize(
    "url", ["mqtt://me:hunter2@127.0.0.1", "mqt://me:hunter2@host", "mqtt://me:hunter2@h:x"]
)
def test_a_password_is_never_printed(path, url):
    path.write_text(GOOD.replace("mqtt://127.0.0.1:1883", url))
    done = call("check", "--config", path)
    assert done.out + done.err
    assert "hunter2" not in done.out + done.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(path, encoding):
    path.write_text(GOOD.replace("graz:", "Gräz:"), encoding, newline="\r\n")
    assert list(load(path).sites) == ["Gräz"]
    path.write_text(GOOD.replace("graz:", "Gräz:"), "cp1252")
    with pytest.raises(SunlakeError, match=":5: this is not UTF-8"):
        load(path)


@pytest.mark.parametrize(
    ("quantity", "unit", "raw", "stored"),
    [
        ("temp_in", "K", 300, 26.85),
        ("temp_in", "°F", 167, 75),
        ("temp_in", "F", 32, 0),
        ("temp_in", "C", 20, 20),
        ("flow", "l/min", 60, 0.001),
        ("flow", "m³/h", 3.6, 0.001),
        ("flow", "gpm", 1, 6.30902e-5),
        ("mass_flow", "t/h", 3.6, 1),
        ("ghi", "kW/m2", 1, 1000),
        ("ghi", "W/m^2", 1, 1),
        ("ac_power", "kW", 1.5, 1500),
        ("ac_power", "mW", 1500, 1.5),
        ("energy_today", "Wh", 1843, 1.843),
        ("pump", "%", 100, 1),
        ("relative_humidity", "fraction", 0.5, 50),
        ("pressure", "hPa", 1000, 1),
        ("wind_speed", "km/h", 36, 10),
    ],
)
def test_units(quantity, unit, raw, stored):
    factor, offset = conversion(quantity, unit)
    assert raw * factor + offset == approx(stored, abs=1e-9)


def test_check_says_what_is_missing_for_what(path):
    path.write_text(GOOD.replace("15.4364", "-105"))
    out = call("check", "--config", path).out
    assert "missing for heat: heat_power, or flow with temp_in and temp_out" in out
    assert "missing for clearness and clear-sky index: ghi" in out
    assert "warning: graz has solar noon at 20 o'clock" in out


def test_without_a_file_init_is_offered_and_writes_a_valid_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "sunlake init" in call("check").err
    assert call("init").status == 0
    assert "sunlake.yaml is valid" in call("check").out
    (tmp_path / "sunlake.yaml").write_text("mine")
    assert "already exists" in call("init").err
    assert (tmp_path / "sunlake.yaml").read_text() == "mine"


@pytest.mark.parametrize(("unit", "stored"), quantities.COMMON)
def test_the_common_units_convert_as_pint_has_them(unit, stored):
    quantity = next(each for each in quantities.QUANTITIES.values() if each.unit == stored)
    assert quantities.by_pint(unit, quantity) == quantities.COMMON[unit, stored]


def aliases(first, form, levels=9):
    """Each level names the one before it ten times."""
    steps = (
        f"x-{n}: &a{n} " + form.format(",".join([f"*a{n - 1}"] * 10)) for n in range(1, levels + 1)
    )
    return "\n".join([f"x-0: &a0 {first}", *steps, f"sites: {{home: *a{levels}}}"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (aliases("[a]", "[{}]"), "Check its anchors"),
        (aliases("[a]", "[{}]", levels=6), "Check its anchors"),
        (aliases("{a: 1}", "{{<<: [{}]}}"), "Check its anchors"),
        (aliases("{a: 1}", "{{<<: [{}]}}").replace("sites: {home: *a9}", "<<: *a9"), "not a known"),
        (aliases("[a]", "[{}]").replace("sites: {home: *a9}", "lake: *a9"), "Check its anchors"),
        ("sites: &all {home: *all}", "Check its anchors"),
        ("sites: " + "[" * 200_000 + "]" * 200_000, "nesting depth"),
    ],
    ids=range(7),
)
def test_aliases_and_nesting_are_refused_before_they_take_memory(path, text, words):
    path.write_text(text)
    tracemalloc.start()
    try:
        with pytest.raises(SunlakeError, match=words):
            load(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_fleet_may_repeat_one_large_site(path):
    assets = ", ".join(f"roof{number}: *roof" for number in range(20))
    lines = [
        "x-roof: &roof {kind: pv, dc_rating_kw: 5, tilt: 30, azimuth: 180}",
        f"x-site: &site {{latitude: 1, longitude: 1, timezone: UTC, assets: {{{assets}}}}}",
        "sites:",
        *(f"  site{number}: *site" for number in range(300)),
    ]
    path.write_text("\n".join(lines))
    assert sum(len(site.assets) for site in load(path).sites.values()) == 6000
