"""A lake on S3, behind a proxy that throttles, loses answers and cuts them short."""

import itertools

import pytest

from sunlake.lake import bucket, manifest
from sunlake.lake.opening import open_lake
from sunlake.lake.store import Unreachable
from support import buckets
from support.plants import between, plant, site, times

PV = ["roof.ac_power", "roof.poa_global"]
ODD = "Gräz 50% *[x]"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    moto = buckets.Moto(tmp_path_factory.mktemp("s3"))
    yield moto
    moto.process.stop()


@pytest.fixture
def proxy(server, monkeypatch):
    made = buckets.Proxy(server.port)
    for name, value in buckets.settings(made.port).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    bucket._client.cache_clear()
    yield made
    made.stop()
    bucket._client.cache_clear()


@pytest.fixture
def store(server, proxy):
    return open_lake(server.new_lake())


def test_a_throttled_lake_on_s3_gives_the_tables_of_a_folder_and_can_be_copied(
    install, server, proxy
):
    count = itertools.count(1)
    proxy.mischief = lambda *_: "throttled" if next(count) % 25 == 0 else None
    sites = {ODD: site(*PV)["site"]}
    remote, local, restored = install(sites, lake=server.new_lake()), install(sites), install(sites)
    readings = plant(times(days=2, step="15min"))
    readings.loc[between(readings, "10:00", "13:00"), "roof.ac_power"] = 0
    for home in (remote, local):
        home.load(readings, f"{ODD}.logger")
        home.run()
        home.call("alerts", "ack", home.value("select id from faults where kind = 'outage'"))
    assert next(count) > 75
    restored.call("restore", remote.store.root)
    assert "all sound" in local.call("backup", server.new_lake()).out
    for view in ("daily_pv", "pv_samples", "sites"):
        query = f"from {view} where site = '{ODD}' order by all"
        assert remote.rows(query) == restored.rows(query) == local.rows(query) != []
    for home in (remote, restored):
        assert home.column("select action from decisions") == ["acknowledged"]


def test_listings_take_every_page(store):
    keys = [f"sites/site={n:02}/file" for n in range(20)]
    for key in keys:
        store.swap(key, None, b"x")
    assert list(store.walk("sites")) == keys
    assert manifest.stored_sites(store) == [f"{n:02}" for n in range(20)]
    assert store.names("") == ["lake.json", "sites"]


@pytest.mark.parametrize("before", [None, b"old"])
def test_of_two_writers_that_read_the_same_one_wins(store, proxy, before):
    store.swap("key", None, before) if before else None

    def overtaken(method, path, headers):
        if method == "PUT":
            proxy.mischief = lambda *_: None
            store.swap("key", before, b"theirs")

    proxy.mischief = overtaken
    assert (store.swap("key", before, b"ours"), store.read("key")) == (False, b"theirs")


def test_a_write_whose_answer_is_lost_is_never_reported_as_refused(store, proxy):
    """Or its writer would delete the files that the manifest now lists."""
    proxy.once("answer lost", "PUT", "key")
    assert store.swap("key", None, b"first") is True
    proxy.once("answer lost", "PUT", "key")
    proxy.meanwhile = lambda: store.swap("key", b"second", b"third")
    with pytest.raises(Unreachable, match="left it open"):
        store.swap("key", b"first", b"second")


def test_a_download_that_breaks_off_starts_again(store, proxy):
    store.swap("key", None, content := bytes(range(256)) * 99)
    proxy.once("cut short", "GET", "key")
    with store.reading("key") as file:
        assert file.read() == content


def test_a_server_without_conditional_writes_or_the_bucket_is_refused(install, server, proxy):
    proxy.mischief = lambda method, path, headers: headers.pop("If-Match", None) and None
    done = install(site(*PV), lake=server.new_lake()).attempt("run")
    assert (done.status, "ignores conditional writes" in done.err) == (1, True)
    done = install(site(*PV), lake="s3://no-such-bucket/lake").attempt("run")
    assert (done.status, "S3 answered NoSuchBucket" in done.err) == (1, True)


def test_a_lake_on_s3_is_repaired_too(install, server, proxy):
    home = install(site(*PV), lake=server.new_lake())
    home.load(plant(times(step="1h")))
    home.store.swap(key := manifest.manifest_key("site"), home.store.read(key), b"{")
    assert "sunlake repair" in home.attempt("sql", "from readings").err
    home.call("repair")
    assert home.value("select count(performance_ratio) from daily_pv") == 1
    assert [home.store.read(copy) for copy in home.store.walk("set-aside")] == [b"{"]
