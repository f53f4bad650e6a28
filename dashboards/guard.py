"""Who may see the pages, and who may change anything."""

import base64
import ipaddress
import secrets
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse

from sunlake.config.operations import Dashboard
from sunlake.dashboards.api import errors

HEADERS = {
    # Plotly writes styles into the page, and draws heat maps as images.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline';"
    " img-src 'self' data: blob:; frame-ancestors 'none'; form-action 'self'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def _host(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None


class Guard:
    def __init__(self, settings: Dashboard) -> None:
        self._password = settings.password and settings.password.get_secret_value()
        self._public_host = settings.public_host
        # Forms carry it, and no other site can read a form.
        self.token = secrets.token_urlsafe(32)

    def refusal(self, request: Request) -> Response | None:
        host = _host(f"//{request.headers.get('host', '')}")
        refuse = errors.as_json if errors.is_for_api(request) else PlainTextResponse
        if self._password and not self._knows_password(request):
            ask = {"WWW-Authenticate": 'Basic realm="sunlake", charset="UTF-8"'}
            return refuse("Give any user name, and dashboard.password.", 401, ask)
        # A page elsewhere could otherwise point a name of its own at this machine, and read along.
        if not (self._password or is_loopback(host) or (host and host == self._public_host)):
            return refuse("This host name is not in dashboard.url.", 400)
        return None

    def _knows_password(self, request: Request) -> bool:
        scheme, _, coded = request.headers.get("authorization", "").partition(" ")
        try:
            given = base64.b64decode(coded).partition(b":")[2]
        except ValueError:
            return False
        wanted = (self._password or "").encode()
        return scheme.lower() == "basic" and secrets.compare_digest(given, wanted)

    def may_change(self, request: Request, token: str) -> bool:
        same_site = request.headers.get("sec-fetch-site", "same-origin") == "same-origin"
        return same_site and secrets.compare_digest(token.encode(), self.token.encode())
