"""The Grafana dashboard's requests, made as its Infinity data source makes them.

Grafana itself is not run.
"""

import json
import re
from datetime import datetime
from importlib.resources import files

BOARD = json.loads((files("sunlake.dashboards") / "grafana/site.json").read_text("utf-8"))
DAYS = {"__from:date:YYYY-MM-DD": "2025-06-01", "__to:date:YYYY-MM-DD": "2025-06-30"}
FITS = {
    "string": lambda value: isinstance(value, str),
    "number": lambda value: isinstance(value, int | float),
    "timestamp": lambda value: datetime.fromisoformat(value).tzinfo is not None,
}


def ask(api, query, variables):
    """The rows, once each selected column has been found to exist with its type."""
    params = {
        param["key"]: re.sub(r"\$\{(.+?)\}", lambda name: variables[name[1]], param["value"])
        for param in query["url_options"]["params"]
    }
    page = api.get(query["url"], params=params).raise_for_status().json()
    rows = page[query["root_selector"]]
    assert (bool(rows), page["next"]) == (True, None), query["url"]
    for column in query["columns"]:
        values = [row[column["selector"]] for row in rows]
        assert all(FITS[column["type"]](v) for v in values if v is not None), column
    return rows


def test_every_variable_and_panel_finds_its_columns(api):
    variables = dict(DAYS)
    for variable in BOARD["templating"]["list"]:
        if variable["type"] == "query":
            query = variable["query"]["infinityQuery"]
            variables[variable["name"]] = ask(api, query, variables)[0][
                query["columns"][0]["selector"]
            ]
    assert variables == DAYS | {"site": "vienna", "pv": "roof", "collector": "field"}
    for panel in (panel for panel in BOARD["panels"] if panel["type"] != "text"):
        (query,) = panel["targets"]
        ask(api, query, variables)
        options = panel["options"]
        named = [options.get("xField"), *(by["displayName"] for by in options.get("sortBy", []))]
        assert set(named) <= {None, *(column["text"] for column in query["columns"])}
