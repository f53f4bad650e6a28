"""A newcomer's slips of typing are read as they were meant, or named."""

import os
import re
import subprocess
import sys

import pytest

from sunlake import SunlakeError
from sunlake.config.loading import load
from support.installation import call

GOOD = """\
lake: lake
mqtt:
  url: mqtt://127.0.0.1
  username: me
  password: hunter2
retention: {messages_days: 90}
sites:
  home:
    latitude: 47.07
    longitude: 15.44
    elevation_m: 350
    timezone: Europe/Vienna
    maintenance: [{start: 2026-05-01, relearn: true}]
    assets:
      roof:
        kind: pv
        dc_rating_kw: 6
        tilt: 30
        azimuth: 180
        changes:
          2026-04-01: {dc_rating_kw: 9.5}
    sources:
      logger:
        topic: home/logger
        channels:
          roof.ac_power: {field: power, missing: [255]}
          roof.temp_module: module
"""


@pytest.fixture
def typed(tmp_path):
    def write(old, new):
        assert old in GOOD
        (path := tmp_path / "sunlake.yaml").write_text(GOOD.replace(old, new, 1), "utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("old", "new", "line", "advice"),
    [
        ("47.07", "47,07", 9, "decimals with a point"),
        ("350", "1 350", 11, "thousands without a mark"),
        ("9.5", "9,5", 21, "dc_rating_kw is 9,5. Write decimals with a point"),
        ("47.07", "47°N", 9, "decimal degrees, negative for south"),
        ("47.07", "47°04'12\"", 9, "decimal degrees"),
        ("47.07", "47.07, 15.44", 9, "one number"),
        ("47.07", "\u221247.07", 9, "a plain -"),
        ("kw: 6", "kw: 6000 Wp", 17, "converted to the key's own unit"),
        ("tilt: 30", "tilt: 30°", 18, "the number alone"),
        ("tilt: 30", "losses: 14 %", 18, "30 % is 0.3"),
        ("180", "south", 19, "south 180"),
        ("180", "-90", 19, "east 90"),
        ("90", "1.000", 6, "could be 1000 or 1"),
        ("true", "ja", 13, 'maintenance.0.relearn should be a valid boolean, not "ja". Write true'),
        ("Europe/Vienna", "GMT+1", 12, "Etc/GMT-1, with the opposite sign"),
        ("Europe/Vienna", "UTC-07:00", 12, "Etc/GMT+7"),
        ("2026-04-01", "01.04.2026", 21, "such as 2026-05-01"),
        ("2026-04-01", "86400", 21, "such as 2026-05-01"),
        ("2026-04-01", "2026-04-01T00:00: {tilt: 5}\n          2026-04-01", 22, "given twice"),
        ("tilt: 30", "tilt: 30\n        tilt: 35", 19, "given twice"),
        ("tilt: 30", "tilt:30", 19, "a colon and a space"),
        ("tilt: 30", "tilt = 30", 19, "a colon and a space"),
        ("kw: 9.5", "kw:9.5", 21, "a colon and a space"),
        ("        tilt", "\ttilt", 18, "spaces, not tabs"),
        ("tilt", "\u200btilt", 18, "zero width space"),
        ("lake: lake", "```yaml\nlake: lake", 1, "the lines with ```"),
        ("lake: lake", "lake: lake\n---", 2, "one document"),
        ("lake: lake", r'lake: "C:\data"', 1, "backslash in 'single quotes'"),
        ("hunter2", "!secret hunter2", 5, "tags such as !secret"),
        ("hunter2", "!hunter2", 5, "use quotes"),
        ("hunter2", "@hunter2", 5, "'single quotes'"),
        ("field: power", "field: P [W]", 26, "'single quotes'"),
        (GOOD, "# nothing yet", 1, "is empty"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_says_how_to_write_it(typed, old, new, line, advice):
    with pytest.raises(SunlakeError, match=f":{line}: .*{re.escape(advice)}") as raised:
        load(typed(old, new))
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("old", "new", "line", "doubt", "cures"),
    [
        ("350", "1.350", 11, "read as a decimal", ["1350", "1.3500"]),
        ("[255]", "[888,8]", 26, "read as two numbers", ["[888.8]", "[888, 8]"]),
        ("hunter2", "hunter2 #3", 5, "starts a comment", ["'hunter2 #3'", "hunter2  # old"]),
        ("hunter2", "#hunter2", 5, "starts a comment", ["'#hunter2'"]),
        ("home/logger", "#", 24, "starts a comment", ["'#'", "home/#"]),
        (": module", ": Sensor #2", 27, "starts a comment", [": 'Sensor #2'"]),
        ("hunter2", "&hunter2", 5, "an anchor", ["'&hunter2'", "&a b\n  client_id: *a"]),
        ("home/logger", "\u201chome/logger\u201d", 24, "curly quotes", ['"home/logger"']),
        ("home/logger", "home/logger\n          partial", 24, "the next line", []),
        ("hunter2", "$SECRET", 5, "${NAME}", ["${SECRET}", "$NOT_A_VARIABLE"]),
        ("hunter2", "${SECRET:-hunter2}", 5, "${NAME}", ["$${SECRET}"]),
    ],
)
def test_what_reads_two_ways_is_warned_of(typed, monkeypatch, old, new, line, doubt, cures):
    monkeypatch.setenv("SECRET", "hunter2")
    (warning,) = load(typed(old, new)).doubts
    assert re.search(f":{line}: .*{re.escape(doubt)}", warning)
    assert "hunter2" not in warning
    assert [load(typed(old, cure)).doubts for cure in cures] == [()] * len(cures)


@pytest.mark.parametrize("command", ["check", "run"])
def test_the_commands_give_the_warning(typed, command):
    done = call(command, "--config", typed("350", "1.350"))
    assert done.status == 0
    assert re.search("warning: .*:11: .*Write 1350", done.out + done.err)


@pytest.mark.parametrize(
    ("old", "new"),
    [("350", "0350"), ("47.07", "+047.070"), ("true", "On"), ("true", "YES"), (": 30", ":\t30")],
)
def test_other_spellings_mean_the_same(typed, old, new):
    plain, other = (load(typed(old, text)).sites["home"] for text in (old, new))
    assert plain.model_dump(serialize_as_any=True) == other.model_dump(serialize_as_any=True)


def test_a_home_folder_that_is_not_there(typed):
    with pytest.raises(SunlakeError, match="no user's home folder"):
        load(typed("lake: lake", "lake: ~no-such-user/lake"))


def test_names_are_printed_under_the_locale_c(typed):
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = [sys.executable, "-m", "sunlake", "check", "--config", typed("home:", "Süd:")]
    done = subprocess.run(words, env=os.environ | locale, capture_output=True)
    assert (done.returncode, "Süd" in done.stdout.decode()) == (0, True)
