import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from support.brokers import Mosquitto
from support.installation import Installation
from support.receivers import Mailbox, Webhook

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_outer_settings(monkeypatch):
    monkeypatch.delenv("SUNLAKE_CONFIG", raising=False)


@pytest.fixture
def install(tmp_path):
    """Makes installations, and ends the processes that they started."""
    made = []

    def make(sites, **settings):
        made.append(Installation(tmp_path / f"installation{len(made)}", sites, **settings))
        return made[-1]

    yield make
    for installation in made:
        installation.close()


@pytest.fixture
def mosquitto(tmp_path):
    broker = Mosquitto(tmp_path / "broker")
    yield broker
    broker.stop()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def webhook():
    receiver = Webhook()
    yield receiver
    receiver.stop()


@pytest.fixture
def mailbox():
    receiver = Mailbox()
    yield receiver
    receiver.stop()
