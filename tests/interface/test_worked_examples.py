"""The examples in docs/development.md, applied to a copy of the source and run as a user would."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import yaml

from support.installation import Process, served_at

ROOT = Path(__file__).parents[2]


def apply_examples(source):
    """Returns the files that they touch, each with its number of new lines."""
    manual, touched = (ROOT / "docs/development.md").read_text(), {}
    for name, code in re.findall(r"```python\n# (\S+)\n(.*?)```", manual, re.S):
        (source / name).write_text(code)
        touched[name] = "new"
    for name, context, added in re.findall(r"^--- (\S+)\n (.*\n)\+(.*\n)", manual, re.M):
        text = (source / name).read_text()
        assert text.count(context) == 1
        (source / name).write_text(text.replace(context, context + added))
        touched[name] = 1
    return touched


@pytest.fixture
def source(tmp_path):
    for name in ("dags", "dashboards", "ingest", "models", "sql", "sunlake"):
        shutil.copytree(ROOT / name, tmp_path / "source" / name)
    return tmp_path / "source"


def test_a_new_column_and_a_new_kind_work_on_a_lake_of_format_1(source, tmp_path):
    assert apply_examples(source) == {
        "sunlake/kinds/pv/tables.py": 1,
        "sunlake/kinds/pv/array.py": 1,
        "sunlake/kinds/pool.py": "new",
        "sunlake/kinds/registry.py": 1,
    }
    home = shutil.copytree(ROOT / "tests/lakes/format1", tmp_path / "home")
    config = home / "sunlake.yaml"
    program = [sys.executable, "-m", "sunlake", "--config", config]

    def run(*words):
        done = subprocess.run(words, cwd=source, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def ask(query):
        return [
            list(row.values())
            for row in json.loads(run(*program, "sql", "--format", "json", query))
        ]

    peaks = "select day::text as day, peak_kw from daily_pv where energy_kwh > 0 order by day"
    assert ask(peaks) == [["2025-06-01", None]]

    settings = yaml.safe_load(config.read_text())
    settings["sites"]["site"]["assets"]["pool"] = {"kind": "pool", "target_c": 28}
    settings["sites"]["site"]["sources"]["logger"]["channels"]["pool.temp_tank"] = "water"
    config.write_text(yaml.safe_dump(settings))
    lines = [
        f"{day} 12:{minute:02},{power + minute},{water}"
        for day, power, water in (("2025-06-03", 2000, 27), ("2026-01-02", 1000, 20))
        for minute in range(60)
    ]
    (home / "new.csv").write_text("\n".join(["time,roof.ac_power,water", *lines]))
    run(*program, "import", "site.logger", home / "new.csv")

    # Each year has a file, so now one has the column and the other has not.
    run(*program, "run", "--jobs", "1", "--from", "2026-01-02")
    mixed = [["2025-06-01", None], ["2026-01-02", 1.059]]
    assert ask(peaks) == mixed
    client = [Path(sys.executable).with_name("duckdb"), "-init", home / "lake/views.sql", "-json"]
    assert [list(row.values()) for row in json.loads(run(*client, "-c", peaks))] == mixed
    # This takes the old file through Arrow, and writes it again with a further day.
    run(*program, "run", "--jobs", "1", "--from", "2025-06-03", "--to", "2025-06-03")
    assert ask(peaks) == [mixed[0], ["2025-06-03", 2.059], mixed[1]]

    assert ask("""
        select (select list(temp_mean_c order by day) from daily_pool),
            (select count(*) from daily_coverage where asset = 'pool'),
            (select evidence from faults where kind = 'cool_pool'),
            (select bool_and(success) from validations where column_name = 'peak_kw')
    """) == [
        [
            [27, 20],
            2,
            'The water in "pool" was too cool since 12:00 on 2 Jan 2026: down to 20 °C, against a'
            " limit of 25 °C.",
            True,
        ]
    ]
    assert "| `peak_kw` | double | The highest AC power. Unit: kW. |" in run(*program, "dictionary")
    assert "pool (pool)\n    computes: mean temperature" in run(*program, "check")
    server = Process([*program, "dashboard", "--port", "0"], tmp_path / "log", cwd=source)
    try:
        for page, words in (
            ("/day?asset=roof", "Peak, roof"),
            ("/history?asset=roof", "Peak by day, roof"),
            ("/day?asset=pool", "Temperatures, pool"),
        ):
            assert (
                words
                in httpx.get(
                    f"{served_at(server)}{page}&site=site", trust_env=False, timeout=60
                ).text
            )
    finally:
        server.stop()
