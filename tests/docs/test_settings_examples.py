"""The manual's examples of settings, loaded as a user's sunlake.yaml would be.

An example that is only part of a file is put where the manual says that it belongs.
"""

import copy
import re
from pathlib import Path

import pytest
import yaml

from sunlake.config.loading import load
from sunlake.config.site import Site
from sunlake.errors import SunlakeError
from sunlake.ingest.settings import Source

DOCS = Path(__file__).parents[2] / "docs"
PAGES = [
    "configuration.md",
    "files.md",
    "meters.md",
    "weather.md",
    "energy.md",
    "validation.md",
    "systems.md",
]
# The site that the examples assume, with the assets that they name without describing them.
HOME = {
    "latitude": 47.07,
    "longitude": 15.44,
    "timezone": "Europe/Vienna",
    "assets": {
        "weather": {"kind": "weather"},
        "roof": {"kind": "pv"},
        "panels": {"kind": "collector"},
        "meter": {"kind": "grid"},
        "battery": {"kind": "storage"},
    },
}
BLOCK = re.compile(r"^```yaml\n(.*?)^```", re.M | re.S)
# In running text and tables: a channel such as `roof.ac_power: power`, or a key of a source.
CHANNEL = re.compile(r"`(\w+\.\w+: [^`]+)`")
SOURCE_KEY = re.compile(rf"`((?:{'|'.join(Source.model_fields)}): [^`]+)`")


def examples(pattern):
    found = []
    for page in PAGES:
        text = (DOCS / page).read_text()
        for match in pattern.finditer(text):
            line = text.count("\n", 0, match.start()) + 1
            found.append(pytest.param(match[1], id=f"{page}:{line}"))
    assert found
    return found


def parsed(example):
    """Every value stays text, as it does for sunlake."""
    return yaml.load(example, yaml.BaseLoader)


def at_home(keys):
    site = copy.deepcopy(HOME) | keys
    site["assets"] = HOME["assets"] | keys.get("assets", {})
    return yaml.safe_dump({"sites": {"home": site}})


def as_whole_file(example):
    keys = parsed(example)
    if "sites" in keys:
        return example
    if keys.keys() <= Site.model_fields.keys() - {"weather", "expectations"}:
        return at_home(keys)
    return example + at_home({})


def doubts_about(text, folder):
    (folder / "sunlake.yaml").write_text(text)
    return load(folder / "sunlake.yaml").doubts


@pytest.mark.parametrize("example", examples(BLOCK))
def test_a_block_of_settings_loads_without_a_warning(example, tmp_path):
    assert not doubts_about(as_whole_file(example), tmp_path)


@pytest.mark.parametrize("example", examples(CHANNEL))
def test_a_channel_in_the_text_loads(example, tmp_path):
    source = {"channels": parsed(example)}
    assert not doubts_about(at_home({"sources": {"logger": source}}), tmp_path)


@pytest.mark.parametrize("example", examples(SOURCE_KEY))
def test_a_key_of_a_source_in_the_text_loads(example, tmp_path):
    source = {"channels": {"roof.ac_power": "power"}} | parsed(example)
    assert not doubts_about(at_home({"sources": {"logger": source}}), tmp_path)


@pytest.mark.parametrize(
    "example",
    [
        "assets:\n  east: {kind: pv, rating: 4}\n",
        "sources:\n  logger: {channels: {roof.watts: power}}\n",
        "wether: {provider: open_meteo}\n",
    ],
)
def test_a_wrong_example_would_be_noticed(example, tmp_path):
    with pytest.raises(SunlakeError, match=r"not a known key|unknown quantity"):
        doubts_about(as_whole_file(example), tmp_path)
