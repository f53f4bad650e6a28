"""Numbers in files: their marks, their units, and channels that combine several."""

import math

import pytest
from pytest import approx

from support.files import read, refusal


def column(*cells, heading="power", separator=";"):
    rows = (f"2026-05-13 10:{minute:02}{separator}{cell}\n" for minute, cell in enumerate(cells))
    return f"time{separator}{heading}\n" + "".join(rows)


def power(field="power", **settings):
    return {"roof.ac_power": {"field": field, **settings}}


@pytest.mark.parametrize(
    ("cell", "separator"),
    [
        *(("1.250", mark) for mark in ";\t|"),
        *(("1,250", mark) for mark in ";\t|"),
        ('"1,250"', ","),
        ("1.250 W", ";"),
        ("-1,250 W", ";"),
    ],
)
def test_a_number_that_reads_two_ways_is_refused_until_the_mark_is_set(cell, separator):
    content, mark = column("950", cell, separator=separator), "," if "," in cell else "."
    assert f'"{cell.strip(chr(34))}" in line 3' in refusal(content)
    assert "file.decimal" in refusal(content)
    for decimal in ",.":
        second = read(content, file={"decimal": decimal}).values[1]
        assert abs(second) == (1.25 if decimal == mark else 1250)


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (column("1.250", "950,5"), 1250),
        (column("1.250", "1.250.000"), 1250),
        (column("1.250", "1.250,5"), 1250),
        (column("1.250", "0.950"), 1.25),
        (column("1,250", "950.5"), 1250),
        (column("1,250", "0,950"), 1.25),
        (column("1.250 W", "1,3 kW"), 1250),
        (column("1.250;21,5", heading="power;air"), 1250),
        (column("1.250", separator=","), 1.25),
        ("Decimalpoint comma\n" + column("1.250"), 1250),
    ],
)
def test_other_numbers_in_the_file_settle_the_mark(content, first):
    assert read(content).values[0] == first


def test_a_time_or_a_version_with_a_point_does_not_settle_the_mark():
    assert "file.decimal" in refusal(column("950;1.06", "1.250;1.06", heading="power;firmware"))
    assert "file.decimal" in refusal("date;time;power\n13.05.2026;10.15;1.250\n")


@pytest.mark.parametrize("rest", ["", ","])
def test_thousands_without_quotes_among_commas_are_not_two_values(rest):
    rows = (f"{cell}{rest}" for cell in ("950", "960", "1,250"))
    result = read(column(*rows, heading="power" + ",note" * bool(rest), separator=","))
    assert (result.values, list(result.rejected)) == ([950, 960], [4])


@pytest.mark.parametrize(
    ("quantity", "cells", "wanted"),
    [
        (
            "ac_power",
            ["512 W", "1.2 kW", "1.5MW", "2 KW", "500 mW", "7"],
            [512, 1200, 15e5, 2e3, 0.5, 7],
        ),
        ("ac_power", ["1\u00a0200,5\u00a0W", "-1,2 kW", "1e3 W"], [1200.5, -1200, 1000]),
        (
            "temp_module",
            ["21.5 °C", "68°F", "21.5\u2103", "300 K", "5 ºC"],
            [21.5, 20, 21.5, 26.85, 5],
        ),
        ("poa_global", ["800 W/m²", "0.8 kW/m2", "800 W/m^2"], [800, 800, 800]),
        ("energy_interval", ["250 Wh", "1.5 kWh"], [0.25, 1.5]),
        ("flow", ["60 l/min", "3.6 m³/h"], [0.001, 0.001]),
        ("power_limit", ["70 %", "100%"], [0.7, 1]),
    ],
)
def test_each_cell_is_converted_from_its_own_unit(quantity, cells, wanted):
    result = read(column(*cells), {f"roof.{quantity}": "power"})
    assert (result.values, result.is_clean) == (approx(wanted), True)


def test_a_cells_unit_beats_the_channels_and_keeps_its_scale_and_missing_codes():
    channels = power(unit="kW", scale=-1, missing=-999)
    assert read(column("512 W", "1.5", "-999 W"), channels).values == approx([-512, -1500])


@pytest.mark.parametrize("cell", ["5 kWh", "5 k", "5 apples", "5 W*9**9**9", "5 kW/0", "5 W W"])
def test_a_wrong_unit_or_a_formula_rejects_its_line(cell):
    result = read(column("512 W", cell))
    assert (result.values, cell in result.rejected[3]) == ([512], True)


@pytest.mark.parametrize(
    "heading",
    ["P (kW)", "P [kW]", "P(KW)", "p_kw", "P in kW", "P / kW", "powerKW", "P\n;kW", "P\n;[kW]"],
)
def test_a_unit_in_the_header_is_used_unless_the_channel_has_its_own(heading):
    content, field = column("1.5", heading=heading), heading.partition("\n")[0]
    result = read(content, power(field))
    assert (result.values, result.is_clean, "in kW" in result.notes) == ([1500], True, True)
    for settings in ({"unit": "kW"}, {"scale": 1000}):
        agreeing = read(content, power(field, **settings))
        assert (agreeing.values, agreeing.is_clean) == ([1500], True)
    contradicted = read(content, power(field, unit="W"))
    assert (contradicted.values, "`unit: kW`" in contradicted.warnings) == ([1.5], True)


@pytest.mark.parametrize(
    ("quantity", "heading"),
    [
        ("ac_power", "Phase (A)"),
        ("ac_power", "P (avg)"),
        ("ghi", "Global (UV)"),
        ("temp_module", "k"),
        ("temp_module", "roof_W"),
        ("temp_module", "T_F"),
    ],
)
def test_a_letter_in_a_heading_need_not_be_a_unit(quantity, heading):
    result = read(column("15", heading=heading), {f"roof.{quantity}": heading})
    assert (result.values, result.is_clean) == ([15], True)


def test_a_column_of_another_quantity_is_refused():
    content = column("100", "120", heading="E (Wh)")
    assert "energy_interval" in refusal(content, power("E (Wh)"))
    assert "needs a power" in read(content, power("E (Wh)", unit="W")).warnings
    assert read(content, power("E (Wh)", scale=60)).is_clean
    assert read(content.replace("10:01", "11:00"), power("E (Wh)")).values == [100, 120]
    assert "needs an energy" in refusal(column("1", heading="P [W]"), {"a.energy_today": "P [W]"})


def test_a_column_of_units():
    content = column("512;W", "1.2;kW", heading="power;unit")
    assert read(content).values == [512, 1200]
    assert "`unit: kW`" in read(content, power(unit="W")).warnings
    named = read(content.replace("unit", "u"), power(unit="W", unit_field="u"))
    assert (named.values, named.is_clean) == ([512, 1200], True)
    assert read(column("kW;7;1.2", heading="power_unit;id;power")).values == [1200]
    assert read(column("512;1", "600;2", heading="power;unit")).values == [512, 600]


@pytest.mark.parametrize(
    ("channel", "heading", "cells", "wanted"),
    [
        ({"sum": ["a", "b"]}, "a;b", ["1;2", "1;", "0.5 kW;2 W"], [3, 502]),
        ({"sum": ["a [kW]", "b [W]"]}, "a [kW];b [W]", ["1;2"], [1002]),
        ({"product": ["a", "b"]}, "a;b", ["230;5", "230 V;500 mA", "2 V;3 kg"], [1150, 115]),
        ({"product": ["U [V]", "I [mA]"]}, "U [V];I [mA]", ["230;500"], [115]),
        ({"product": ["U", {"field": "I [mA]", "scale": 0.001}]}, "U;I [mA]", ["230;500"], [115]),
        ({"field": "a", "exponent_field": "b"}, "a;b", ["5120;-1", "7;-32768", "6;2"], [512, 600]),
    ],
)
def test_sums_products_and_exponents(channel, heading, cells, wanted):
    result = read(column(*cells, heading=heading), {"roof.dc_power": channel})
    assert (result.values, result.warnings) == (approx(wanted), "")


def test_on_change_a_cell_that_says_there_is_no_value_is_a_reading_without_one():
    content = column("5", "unavailable", "", "-999", "oops", "7")
    result = read(content, power(missing=-999), on_change=True)
    assert [time[-1] for time, _ in result.readings] == list("01345")
    assert result.values == approx([5, math.nan, math.nan, math.nan, 7], nan_ok=True)
    assert read(content, power(missing=-999)).values == [5, 7]


def test_a_where_that_no_row_meets_is_named():
    content = column("1;East", "2;West\x00", heading="power;roof")
    roofs = {
        f"{name}.ac_power": {"field": "power", "where": {"roof": name}} for name in ("est", "west")
    }
    result = read(content, roofs)
    assert (result.values, 'is "est". Did you mean "East"?' in result.warnings) == ([2], True)
