"""Lakes that earlier releases wrote."""

import json
import shutil
from pathlib import Path

import pytest

from sunlake.lake import rows
from sunlake.lake.store import FORMAT
from sunlake.lake.tables import BASELINES
from sunlake.lake.transaction import Transaction, transact
from support.installation import call
from support.weather import ARRAY, SKY, lifelike, watched

KEPT = Path(__file__).parents[1] / "lakes"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("kept", sorted(KEPT.glob("format*")), ids=lambda path: path.name)
@pytest.mark.parametrize("manifest_lost", [False, True])
def test_a_lake_of_each_released_format_opens_whole_and_goes_on(kept, tmp_path, manifest_lost):
    folder = shutil.copytree(kept, tmp_path / "copy")

    def sunlake(*words):
        done = call(*words, "--config", folder / "sunlake.yaml")
        assert done.status == 0, done.err
        return done.out

    def ask(query):
        return json.loads(sunlake("sql", "--format", "json", query))

    untouched = contents(folder)
    for query, answer in json.loads((kept / "answers.json").read_text()).items():
        assert ask(query) == answer
    sunlake("verify")
    assert "stored readings" not in sunlake("check")
    assert contents(folder) == untouched

    lasting = [
        "from readings order by all",
        "from alerts",
        "select id from faults where kind = 'outage'",
    ]
    before = list(map(ask, lasting))
    if manifest_lost:
        (folder / "lake/sites/site=site/manifest.json").unlink()
        sunlake("repair")
    sunlake("run", "--jobs", 1, "--from", "2025-01-01")
    assert list(map(ask, lasting)) == before
    for name in ("lake.json", "sites/site=site/manifest.json"):
        assert json.loads((folder / "lake" / name).read_text())["format"] == FORMAT
    sunlake("verify")


def test_the_baselines_of_format_1_get_their_keys_and_nothing_is_computed_again(install):
    home = watched(install, lifelike(4)[[*SKY, *ARRAY, "weather.dni", "weather.dhi"]])
    current = Transaction(home.store, "site").read(BASELINES)
    # As release 27a3947 wrote them.
    format_1 = {
        "vs_clear_sky": "against the clear sky",
        "vs_components": "against DNI and DHI",
        "vs_output": "against the plant's output",
        "vs_channel:weather.ghi": "against weather.ghi",
        "vs_channel:roof.poa_global": "against roof.poa_global",
    }
    keys = set(current["trait"].to_pylist())
    assert {key for key in keys if key.startswith("vs_")} == format_1.keys()
    assert [key for key in keys if " " in key] == []
    old = rows.relabelled(current, "trait", lambda key: format_1.get(key, key))
    transact(home.store, "site", lambda t: t.replace(BASELINES, t.parts(BASELINES), old))
    manifest = home.lake / "sites/site=site/manifest.json"
    state = json.loads(manifest.read_text())
    manifest.write_text(
        json.dumps({k: v for k, v in state.items() if k not in ("format", "channels")})
    )
    (home.lake / "lake.json").write_text('{"format":1}')

    assert home.run() == "Nothing new to compute.\n"
    assert rows.same(Transaction(home.store, "site").read(BASELINES), current)
    assert json.loads(manifest.read_text())["channels"] == state["channels"] != []
