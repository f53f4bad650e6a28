import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pandas as pd
import pytest

import sunlake
from support.installation import Process, call, served_at
from support.plants import DEMO_FAULTS

ROOT = Path(__file__).parents[2]
UV = ROOT / ".tools/bin/uv"


def demo(program, folder):
    words = [program, "demo", "--no-serve"]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stderr
    return done


def checkout_without_links(folder):
    """Where git may not make symbolic links, it writes each as a file that holds its target."""
    folder.mkdir()
    for name in ("LICENSE", "README.md", "pyproject.toml", "setup.py", "uv.lock"):
        shutil.copy(ROOT / name, folder)
    for name in ("dags", "dashboards", "ingest", "models", "sql", "sunlake"):
        shutil.copytree(ROOT / name, folder / name, True, shutil.ignore_patterns("__pycache__"))
    for link in [path for path in (folder / "sunlake").iterdir() if path.is_symlink()]:
        target = link.readlink()
        link.unlink()
        link.write_text(str(target))
    return folder


def faults(folder):
    with sunlake.connect(folder / "sunlake-demo/sunlake.yaml") as lake:
        return set(lake.sql("select site, kind from faults").fetchall())


SIMULATED = {(site, kind) for site, kinds in DEMO_FAULTS.items() for kind in kinds}


def watch_the_network(monkeypatch, log):
    """For the processes that are started from here on. A proxy would hide where they turn."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests/support/network_watch"), os.pathsep)
    monkeypatch.setenv("NETWORK_LOG", str(log))


@pytest.mark.system
def test_the_demo_shows_its_sites_without_a_request_and_leaves_an_ordinary_installation(
    tmp_path, monkeypatch
):
    watch_the_network(monkeypatch, log := tmp_path / "network.log")
    done = demo(Path(sys.executable).with_name("sunlake"), tmp_path)
    ending, told = done.stdout.splitlines(), " ".join(done.stderr.split())
    assert (len(ending) <= 24, max(map(len, ending)) <= 100) == (True, True)
    assert len(done.stderr.splitlines()) <= 30
    out = " ".join(done.stdout.split())
    assert re.search(r"simulated_home \(simulated\) saved [\d.]+ EUR .* forecast for", out)
    assert ("forecast are simulated" in told, "Open-Meteo" in told + out) == (True, False)
    may = pd.read_csv(ROOT / "tests/expected/graz_may_2017.csv")
    heat = re.search(r"graz, a recorded collector field.*? gave ([\d,]+) kWh of heat", out)
    assert float(heat[1].replace(",", "")) == pytest.approx(may.heat_kwh.sum(), rel=2e-4)
    assert f"The efficiency was {100 * may.efficiency.max():.1f} %" in out
    assert ("power check: passed" in out, "at serf_west (recorded" in out) == (True, True)
    assert ("SOLID Solar Energy Systems" in told, "NREL" in told) == (True, True)
    assert faults(tmp_path) == SIMULATED | {("graz", "no_data"), ("serf_west", "snow")}
    config = tmp_path / "sunlake-demo/sunlake.yaml"
    assert call("run", "--config", config, "--site", "graz").out == "Nothing new to compute.\n"

    # This is all that the weather DAG does while the demo serves.
    task = "from sunlake.pipeline import tasks; assert tasks.fetch_weather() == []"
    subprocess.run([sys.executable, "-c", task], cwd=config.parent, check=True)
    processes, hosts = zip(*map(str.split, log.read_text().splitlines()), strict=True)
    assert set(hosts) == {"own"}
    # The demo, the ingestor and Airflow's tasks all connect to something.
    assert len(set(processes)) >= 3


@pytest.mark.system
@pytest.mark.package
def test_a_wheel_without_the_extra_runs_the_simulated_sites_outside_the_checkout(tmp_path):
    source = checkout_without_links(tmp_path / "source")

    def uv(*words):
        program = UV if UV.exists() else shutil.which("uv") or pytest.fail("run `make install`")
        environment = {**os.environ, "VIRTUAL_ENV": str(tmp_path / "venv")}
        subprocess.run([program, "-q", *words], cwd=source, env=environment, check=True)

    uv("build", "--out-dir", tmp_path)
    uv("venv", "--python", sys.executable, tmp_path / "venv")
    uv(
        "export",
        "--frozen",
        "--no-dev",
        "--no-emit-project",
        "--no-hashes",
        "-o",
        tmp_path / "pins.txt",
    )
    uv("pip", "install", "--constraint", tmp_path / "pins.txt", *tmp_path.glob("*.whl"))
    done = demo(tmp_path / "venv/bin/sunlake", tmp_path)
    assert "all sites are simulated" in done.stderr
    assert f"at all {len(DEMO_FAULTS)} sites" in done.stdout
    assert ("a simulated collector" in done.stdout, "recorded" in done.stdout) == (True, False)
    assert faults(tmp_path) == SIMULATED
    config = tmp_path / "sunlake-demo/sunlake.yaml"
    words = [tmp_path / "venv/bin/sunlake", "dashboard", "--port", "0", "--config", config]
    server = Process(words, tmp_path / "dashboard.log", cwd=tmp_path)
    try:
        for path in ("/day?site=simulated_lodge", "/static/page.js", "/static/plotly.min.js"):
            assert httpx.get(served_at(server) + path, trust_env=False).status_code == 200
    finally:
        server.stop()
    assert not list((tmp_path / "venv").glob("lib/*/site-packages/models"))
    # `make install` installs the checkout itself.
    uv("pip", "install", "--no-deps", "--editable", ".")
    words = [tmp_path / "venv/bin/sunlake", "run", "--config", config]
    subprocess.run(words, cwd=tmp_path, check=True)


def test_the_demo_leaves_another_installation_alone(install):
    home = install({})
    before = home.path.read_text()
    home.start("demo", "--dir", ".").says("is not the demo")
    assert home.path.read_text() == before
