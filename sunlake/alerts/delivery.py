"""Hands messages to Apprise, and calls the heartbeat. Errors never quote an address."""

import http.client
import logging
import re
import urllib.request
from typing import Any

from pydantic import SecretStr

from sunlake.alerts.messages import Message
from sunlake.config.operations import Route

TIMEOUT_S = 30
_TONES = {"info": "info", "warning": "warning", "critical": "failure", "success": "success"}


def _service(route: Route) -> Any:
    import apprise

    # Its log would repeat the failures that are reported here, and may quote the address.
    logging.getLogger("apprise").propagate = False
    # Without these, chat services would fetch Apprise's icons from the web.
    asset = apprise.AppriseAsset(
        app_id="sunlake", app_desc="sunlake", app_url="", image_url_mask="", image_url_logo=""
    )
    services = apprise.Apprise(asset=asset)
    return services if services.add(route.to.get_secret_value()) else None


def is_understood(route: Route) -> bool:
    return _service(route) is not None


def deliver(route: Route, message: Message) -> str | None:
    """Returns why it failed, if it did."""
    if not (service := _service(route)):
        return "Apprise does not understand its address."
    with service.notify(
        message.body, message.title, _TONES[message.tone], "text", timeout=TIMEOUT_S
    ) as result:
        if result:
            return None
        said = " ".join(entry.message for entry in result.logs())
    # Any longer piece of the address may be a token or a password.
    for piece in re.findall(r"[\w%~!$*+-]{6,}", route.to.get_secret_value().partition("://")[2]):
        said = said.replace(piece, "***")
    return said[:300] or f"No answer within {TIMEOUT_S} s."


def beat(url: SecretStr) -> str | None:
    """Returns why it failed, if it did."""
    try:
        urllib.request.urlopen(url.get_secret_value(), timeout=10).close()
    except (OSError, ValueError, http.client.HTTPException) as error:
        return str(getattr(error, "reason", None) or type(error).__name__)
    return None
