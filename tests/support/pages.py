import html
import io
import re
import time
from contextlib import contextmanager
from unittest import mock
from urllib.parse import urlencode

import pandas as pd
from fastapi.testclient import TestClient

from sunlake.config.operations import load_operations
from sunlake.dashboards.app import create

ODD_SITE = 'نیروگاه <img src=x> "a"/&#'
ODD_ASSET = "=cmd<a href='x'>b"


def every_page(home):
    """Each address, with how many charts it has at least."""
    pages = {"/": 0, "/health": 0, "/day?site=new00": 0, "/history?site=new00": 0}
    pages |= dict.fromkeys(["/problems", "/site?site=new00", "/analyses?site=new00"], 0)
    pages["/history?site=site&start=2025-06-03&end=2025-06-03"] = 5
    for name, charts in (("site", 5), (ODD_SITE, 1)):
        query = urlencode({"site": name})
        pages |= {f"/day?{query}": charts, f"/history?{query}": charts, f"/health?{query}": 1}
        pages[f"/site?{query}"] = 1
        pages |= {f"{path}?{query}": 0 for path in ("/problems", "/maintenance", "/analyses")}
        pages[f"/report?{query}&month=2025-06"] = 0
    for fault in home.rows("select id, site from faults"):
        pages[f"/faults/{fault['id']}?{urlencode({'site': fault['site']})}"] = 1
    return pages


@contextmanager
def opened(home, now=None):
    """The dashboard inside this process. With `now`, its clock stands at that moment."""
    clock = mock.Mock(time=time.time if now is None else pd.Timestamp(now).timestamp)
    with (
        mock.patch("sunlake.dashboards.serving.time", clock),
        TestClient(create(load_operations(home.path)), "http://127.0.0.1") as web,
    ):
        yield web


def words(page):
    """What a reader sees of a page, as one line."""
    bare = re.sub(r"(?s)<(script|style)\b.*?</\1>|</?(?:bdi|b|a|code)\b[^>]*>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", bare)).split())


def chart_table(web, address):
    return pd.read_csv(io.StringIO(web.get(address).raise_for_status().text))
