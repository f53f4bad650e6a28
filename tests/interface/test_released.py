"""All that a release offered is still there. A release's file in this folder is never edited."""

import json
import os
from pathlib import Path
from unittest import mock

import pytest

from sunlake.kinds.registry import ASSET_CLASSES, RULES
from sunlake.quantities import QUANTITIES
from support import interface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    with mock.patch.dict(os.environ, AIRFLOW_HOME=str(tmp_path_factory.mktemp("airflow"))):
        return interface.describe(ASSET_CLASSES, RULES, QUANTITIES)


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_every_released_command_setting_address_metric_and_dag_is_kept(released, current):
    for part in ("commands", "settings", "addresses", "metrics", "dags"):
        assert released[part]
        assert sorted(set(released[part]) - set(current[part])) == [], part


def test_every_released_view_keeps_its_columns_with_their_types_and_order(released, current):
    kept = {
        view: [column for column in current["views"].get(view, []) if column in columns]
        for view, columns in released["views"].items()
    }
    assert kept == released["views"]


def test_every_released_function_can_be_called_as_before(released, current):
    assert sorted(released["python"].keys() - current["python"].keys()) == []
    for name, parameters in released["python"].items():
        now = current["python"][name]
        assert now[: len(parameters)] == parameters, name
        required = [new for new in now[len(parameters) :] if "=" not in new and new[0] != "*"]
        assert required == [], name
