import html
import json
import shlex
import subprocess
import time

import httpx
import paho.mqtt.client as paho
import pytest
import yaml

from support import buckets, compose
from support.installation import call, until
from support.plants import site
from support.weather import ARRAY, SKY, lifelike, on

ONE_HOST, CLUSTER = ["compose.yaml"], ["compose.yaml", "compose.cluster.yaml"]
TABLES = ["daily_sky", "daily_pv", "sky_samples", "pv_samples", "faults", "daily_losses"]
TABLES += ["(select site, asset, quantity, time, value from readings)"]


@pytest.mark.parametrize("files", [ONE_HOST, CLUSTER])
def test_compose_has_no_default_password_and_no_open_port(tmp_path, files):
    (tmp_path / ".env").touch()
    refused = compose.resolved(tmp_path, *files)
    assert (refused.returncode, "run docker/secrets.sh" in refused.stderr) == (1, True)
    (tmp_path / ".env").unlink()
    made = compose.secrets(tmp_path, SUNLAKE_LAKE="s3://some/lake", **buckets.settings(1))
    done = compose.resolved(tmp_path, *files)
    assert (done.returncode, done.stderr) == (0, "")
    for name, service in yaml.safe_load(done.stdout)["services"].items():
        assert all(str(port).startswith("127.0.0.1:") for port in service.get("ports", ())), name
        if name != "airflow-migrate":
            assert (service["restart"], "healthcheck" in service) == ("unless-stopped", True), name
        # The weather service's key is the user's own, and is empty for free use.
        assert service["environment"].pop("OPEN_METEO_KEY", "") == ""
        for key, value in service["environment"].items():
            assert not key.endswith(("PASSWORD", "SECRET", "_KEY")) or value in made.values(), key
    again = subprocess.run([compose.DOCKER / "secrets.sh", tmp_path / ".env"], capture_output=True)
    assert again.returncode
    assert made["MQTT_PASSWORD"] in (tmp_path / ".env").read_text()


def test_each_systemd_unit_starts_a_command_that_exists():
    for unit in (compose.DOCKER / "systemd").iterdir():
        (line,) = (each for each in unit.read_text().splitlines() if each.startswith("ExecStart="))
        assert call(*shlex.split(line)[1:], "--help").status == 0, unit


def fleet(count):
    """Sites that differ, every third with an outage. Each has its name as its topic."""
    tables = {f"site{n:02}": lifelike(2, "10min", seed=n)[SKY + ARRAY] for n in range(count)}
    for table in list(tables.values())[::3]:
        table.loc[on(table, 2, 10, 14), "roof.ac_power"] = 0
    source = {"time": {"field": "time"}}
    return {n: site(*t, topic=n, **source)["site"] for n, t in tables.items()}, tables


def device(stack, password=None):
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.username_pw_set("device", password or stack.secrets["MQTT_DEVICE_PASSWORD"])
    client.on_connect = lambda *given: client.user_data_set(str(given[3]))
    client.connect("127.0.0.1", int(stack.ports["1883"]))
    client.loop_start()
    until(client.user_data_get, pause=0.02)
    return client


def feed(stack, tables, halfway=lambda: None):
    client = device(stack)
    rows = sorted(
        (at, name, row) for name, t in tables.items() for at, row in t.to_dict("index").items()
    )
    for number, (at, name, row) in enumerate(rows):
        sent = client.publish(name, json.dumps({"time": at.isoformat(), **row}), 1)
        if number % 100 == 0 or number == len(rows) - 1:
            sent.wait_for_publish(60)
        if number == len(rows) // 2:
            halfway()
    client.disconnect()
    client.loop_stop()
    wanted = f"{sum(table.size for table in tables.values())}"
    query = ["sql", "--format", "csv", "select count(*) from readings"]
    stack.wait(lambda: stack.sunlake(*query).split()[-1] == wanted, 120, 3)


def settled(stack):
    def runs():
        found = stack.ask_airflow("select dag_id, state from dag_run")
        ended = {dag for dag, state in found if state in ("success", "failed")}
        return ended == {"sunlake_update", "sunlake_daily", "sunlake_weather"} and found

    assert "failed" not in {state for _, state in stack.wait(runs, 420, 2)}


def same_as_one_machine(stack, install, sites, tables):
    alone = install(sites)
    for name, table in tables.items():
        alone.load(table, f"{name}.logger")
    alone.run()
    query = ["sql", "--format", "csv", ";".join(f"from {name} order by all" for name in TABLES)]
    theirs, ours = stack.sunlake(*query).splitlines(), alone.call(*query).out.splitlines()
    assert sum(",outage," in line for line in ours) >= len(sites) / 3
    assert len(theirs) == len(ours)
    assert (
        next((pair for pair in zip(theirs, ours, strict=True) if pair[0] != pair[1]), None) is None
    )
    assert "all sound" in stack.sunlake("verify")


@pytest.fixture
def stacks():
    made = []
    yield lambda *given, **more: made.append(compose.Stack(*given, **more)) or made[-1]
    for stack in made:
        stack.close()


def start(stack, *names):
    for name in names:
        stack.start(name)
    stack.healthy(*names)


@pytest.mark.cluster
def test_one_host(stacks, install):
    sites, tables = fleet(2)
    stack = stacks(ONE_HOST, {"sites": sites})
    start(stack, "postgres", "mosquitto")
    migration = stack.start("airflow-migrate")
    start(stack, "ingestor", "dashboard")
    stranger = device(stack, "wrong")
    stranger.loop_stop()
    assert stranger.user_data_get() == "Not authorized"
    feed(stack, tables)
    assert migration.popen.wait(180) == 0, migration.log
    for name in ("airflow-api", "airflow-dags"):
        stack.start(name)
    stack.healthy("airflow-api")
    stack.start("airflow-scheduler")
    settled(stack)
    stack.healthy("airflow-dags", "airflow-scheduler")
    same_as_one_machine(stack, install, sites, tables)
    address, login = (
        f"http://127.0.0.1:{stack.ports['8050']}",
        ("", stack.secrets["DASHBOARD_PASSWORD"]),
    )
    assert "site01" in httpx.get(address, auth=login, trust_env=False).text
    assert (
        httpx.get(
            f"http://127.0.0.1:{stack.ports['8080']}/api/v2/dags", trust_env=False
        ).status_code
        == 401
    )


@pytest.mark.cluster
def test_a_cluster_that_loses_a_worker_and_an_ingestor(stacks, install, tmp_path, webhook, request):
    s3, (sites, tables) = buckets.Moto(tmp_path), fleet(20)
    request.addfinalizer(s3.process.stop)
    settings = {"sites": sites, "alerts": {"routes": [{"to": webhook.route()}]}}
    stack = stacks(CLUSTER, settings, SUNLAKE_LAKE=s3.new_lake(), **buckets.settings(s3.port))
    start(stack, "postgres", "mosquitto", "redis")
    migration = stack.start("airflow-migrate")
    start(stack, "ingestor", "ingestor-2", "dashboard")

    def lose_an_ingestor():
        stack.kill("ingestor-2")
        stack.start("ingestor-2")

    feed(stack, tables, lose_an_ingestor)
    assert migration.popen.wait(180) == 0, migration.log
    workers = ["worker.1", "worker.2"]
    for name in ("airflow-api", "airflow-dags"):
        stack.start(name)
    for name in workers:
        # Its log server has no setting that would keep it off the network.
        stack.start(name, "--skip-serve-logs")
    stack.healthy("airflow-api")
    # The DAGs are due at once, and so compute the same sites against each other.
    stack.start("airflow-scheduler")
    stack.wait(lambda: "/pv_samples/" in s3.process.log, 180, 0.1)
    busy = (
        "select pid from task_instance where task_id in ('update', 'close') and state = 'running'"
    )
    pids = {pid for (pid,) in stack.ask_airflow(busy)}
    victim = next(w for w in workers if pids & {each.pid for each in stack.processes(w)})
    stack.kill(victim)
    began = time.monotonic()
    settled(stack)
    print(f"The runs ended {time.monotonic() - began:.0f} s after the worker died.")
    stack.healthy(*(set(workers) - {victim}))
    assert stack.ask_airflow("select max(try_number) from task_instance")[0][0] > 1
    same_as_one_machine(stack, install, sites, tables)
    told = stack.sunlake("sql", "--format", "csv", "select fault_id from alerts").split()[1:]
    assert len(told) == len(set(told)) >= len(sites)
    page = f"http://127.0.0.1:{stack.ports['8050']}/day?site=site03"
    answer = httpx.get(
        page, auth=("", stack.secrets["DASHBOARD_PASSWORD"]), trust_env=False, timeout=60
    )
    assert 'No power from "roof"' in html.unescape(answer.text)
