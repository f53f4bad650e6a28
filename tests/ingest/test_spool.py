"""A spool that is damaged, replaced, or was written by an earlier release."""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

from sunlake.ingest.spool import Message, Spool
from support import damage
from support.installation import until
from support.stations import all_once, numbered, spooled, station

GAPS = "select count(*) from interruptions"


def test_a_damaged_spool_gets_advice_and_its_successor_takes_over_the_session(install, mosquitto):
    home = station(install, mosquitto.settings)
    home.ingestor().stop()
    mosquitto.publish(numbered(range(50)))
    (home.folder / ".sunlake/spool/spool.sqlite").write_bytes(b"no database" * 100)
    assert home.start("ingest").says("Run `sunlake repair`").popen.wait(60) == 1
    shutil.rmtree(home.folder / ".sunlake")
    ingestor = home.ingestor()
    all_once(home, 50)
    assert home.value(GAPS) == 0

    # After a kill, the spool may have held messages that were acknowledged.
    ingestor.kill()
    mosquitto.publish(numbered(range(50, 100)))
    for file in home.folder.glob(".sunlake/spool/spool.sqlite*"):
        damage.emptied(file)
    ingestor = home.ingestor()
    all_once(home, 100)
    assert ingestor.stop() == 0
    assert home.value(GAPS) == 1


def test_the_spool_of_an_earlier_release_goes_on_and_its_loss_is_listed(install, mosquitto):
    home = station(install, mosquitto.settings)
    shutil.copytree(Path(__file__).parents[1] / "lakes/spool1", home.folder / ".sunlake/spool")
    assert home.ingestor().stop() == 0
    all_once(home, 3)
    with closing(Spool(home.folder / ".sunlake/spool")) as spool:
        assert spool.note("client_id") == "sunlake0123456789abcdef"
    # That release kept no record of its session in the lake.
    for folder in (home.folder / ".sunlake", home.lake / "ingestors"):
        shutil.rmtree(folder)
    home.ingestor()
    until(lambda: home.value(f"{GAPS} where epoch(started_at) = 1750000002"))


@pytest.mark.parametrize("page", [0, 40])
def test_repair_keeps_a_damaged_spool_and_saves_what_can_be_read(install, page):
    home = station(install, None)
    home.run()
    (folder := home.folder / ".sunlake/spool").mkdir(parents=True)
    with closing(Spool(folder)) as spool:
        spool.append([Message(n, "roof", b"%0300d" % n, False, False) for n in range(1, 1001)])
    assert home.call("repair").out == "Nothing needs repair.\n"
    content = bytearray((folder / "spool.sqlite").read_bytes())
    content[4096 * page : 4096 * (page + 1)] = bytes([255]) * 4096
    (folder / "spool.sqlite").write_bytes(content)
    assert "is damaged, and is kept" in home.call("repair").out
    assert next(folder.glob("damaged-*/spool.sqlite")).read_bytes() == content
    # A page holds about a dozen of these, and the first one says where all others are.
    assert len(spooled(home)) in (range(980, 1000) if page else [0])
