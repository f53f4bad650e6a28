"""Nothing acknowledged is lost or doubled, wherever a process dies and when the disk fills."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import time

import pytest

from sunlake.ingest.spool import Spool
from support.brokers import unavailable
from support.installation import Installation
from support.plants import site
from support.stations import TALLY, all_once, numbered, station

pytestmark = pytest.mark.system

# Runs sunlake, and kills it outright just before or after the nth file is moved into place.
DYING = """
import os, signal, sys
from pathlib import Path
from sunlake.cli import main
steps, replace = iter(range(int(sys.argv.pop(1)), -1, -1)), Path.replace
def step():
    if next(steps) == 0:
        os.kill(os.getpid(), signal.SIGKILL)
def counted(*paths):
    step()
    replace(*paths)
    step()
Path.replace = counted
main()
"""
COMPACTING = DYING.replace(
    "main()\n",
    "from sunlake.config.loading import load\n"
    "from sunlake.lake import compaction, intake, tables\n"
    "intake.absorb(load().store())\n"
    "compaction.compact(load().store(), 'site', tables.COMMON, 2e9)\n",
)


def dies(home, script, step, *words):
    command = [sys.executable, "-c", script, str(step), *words]
    done = subprocess.run(command, cwd=home.folder, timeout=120, capture_output=True, text=True)
    assert done.returncode in (0, -signal.SIGKILL), done.stderr
    return done.returncode != 0


def test_kills_while_receiving(install, mosquitto):
    home, pause = station(install, mosquitto.settings), random.Random(1)
    home.ingestor().stop()
    for n in range(4):
        mosquitto.publish(numbered(range(n * 4000, (n + 1) * 4000)))
        ingestor = home.ingestor()
        time.sleep(pause.uniform(0, 0.15 * n))
        ingestor.kill()
    home.ingestor()
    all_once(home, 16_000)


def test_kills_at_each_step_of_flushing_filing_and_compacting(install, mosquitto):
    home = station(install, mosquitto.settings)
    home.ingestor().stop()
    mosquitto.publish(numbered(range(100)))
    assert [dies(home, DYING, step, "ingest") for step in range(4)] == [True] * 4
    home.ingestor().stop()
    assert not dies(home, COMPACTING, 99)
    ingestor = home.ingestor()
    # Two days later, so that there are two files to compact.
    mosquitto.publish(numbered(range(200_000, 200_100)))
    all_once(home, 200)
    ingestor.stop()
    step = 0
    while dies(home, COMPACTING, step):
        assert home.row(TALLY) == {"stored": 200, "different": 200, "wrong": 0}
        step += 1
    assert step > 5
    assert home.row(TALLY) == {"stored": 200, "different": 200, "wrong": 0}
    assert home.value("select count(*) from messages") == 200


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk], capture_output=True
    ).returncode:
        unavailable("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_stops_the_acknowledgements_until_there_is_room(
    mosquitto, small_disk, tmp_path
):
    sites = site("weather.ghi", topic="roof", time={"field": "ts"})
    home = Installation(
        tmp_path / "home", sites, mqtt=mosquitto.settings, lake=str(small_disk / "lake")
    )
    with contextlib.closing(home):
        ingestor = home.ingestor("--spool", small_disk / "spool")
        mosquitto.publish(numbered(range(1000)))
        filler = os.open(small_disk / "filler", os.O_WRONLY | os.O_CREAT)
        with contextlib.suppress(OSError):
            while True:
                os.write(filler, bytes(4096))
        os.close(filler)
        mosquitto.publish(numbered(range(1000, 6000)))
        ingestor.says("disk is full").says("Nothing is acknowledged", 2)
        # The flusher and the metrics open the spool on their own, at any moment.
        with contextlib.closing(Spool(small_disk / "spool")) as spool:
            assert spool.backlog()[0] < 6000
        done = home.attempt("import", "site.logger", home.write("ts,weather.ghi\n1760000000,1\n"))
        assert (done.status, "No space left" in done.err) == (1, True)
        (small_disk / "filler").unlink()
        all_once(home, 6000)
        assert ingestor.stop() == 0
