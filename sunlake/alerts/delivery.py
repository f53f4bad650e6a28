"""Hands messages to Apprise, and calls the heartbeat. Errors never quote an address."""

import http.client
import re
import urllib.request
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from pydantic import SecretStr

from sunlake.alerts.fitting import Limit, utf16_length
from sunlake.alerts.messages import Message
from sunlake.config.addresses import services_of, web_address_hint
from sunlake.config.operations import Route

TIMEOUT_S = 30
_TONES = {"info": "info", "warning": "warning", "critical": "failure", "success": "success"}
# Apprise puts a line break between a title and a body that travel as one text. In HTML and
# Markdown it also marks the title up, as in <b></b><br />.
_LINE_BREAK, _MARKED_UP_BREAK = 2, 16
# The answers by which a web service objects to the message itself (RFC 9110, section 15.5).
_REFUSALS = (
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.REQUEST_URI_TOO_LONG,
    HTTPStatus.UNPROCESSABLE_ENTITY,
    HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
)


@dataclass(frozen=True)
class Failure:
    why: str
    # The status of a web service's answer. Mail servers and silent hosts give none.
    status: int | None = None
    # False where trying other words at once would do harm, or could not help.
    invites_retry: bool = True

    @property
    def is_refusal(self) -> bool:
        return self.status in _REFUSALS

    @property
    def asks_for_pause(self) -> bool:
        return self.status == HTTPStatus.TOO_MANY_REQUESTS


def is_understood(route: Route) -> bool:
    return services_of(route) is not None


def limits_of(route: Route) -> list[Limit]:
    """As Apprise knows them. One address may name several services."""
    return [_limit(service) for service in services_of(route) or ()]


def _limit(service: Any) -> Limit:
    from apprise import NotifyFormat
    from apprise.conversion import convert_between

    form = service.resolve_format(NotifyFormat.TEXT)

    def length(text: str) -> int:
        converted = convert_between(NotifyFormat.TEXT, form, text)  # type: ignore[no-untyped-call]
        return utf16_length(service.dialect_convert(converted, form))

    has_title, lines = service.title_maxlen > 0, service.body_max_line_count
    return Limit(
        service.body_maxlen,
        service.title_maxlen if has_title else None,
        includes_title=service.overflow_amalgamate_title or not has_title,
        joint=_LINE_BREAK if form == NotifyFormat.TEXT else _MARKED_UP_BREAK,
        lines=lines - (not has_title) if lines > 0 else None,
        length=length,
    )


def deliver(route: Route, message: Message) -> str | None:
    """Fits a message to the route and tries it once. Returns why it failed, if it did."""
    failure = attempt(route, message.fitted(limits_of(route)))
    return failure.why if failure else None


def attempt(route: Route, message: Message) -> Failure | None:
    """Sends a message as it is."""
    if not (services := services_of(route)):
        why = web_address_hint(route) or "Apprise does not understand its address."
        return Failure(why, invites_retry=False)
    with services.notify(
        message.body, message.title, _TONES[message.tone], "text", timeout=TIMEOUT_S
    ) as result:
        if result:
            return None
        said = " ".join(entry.message for entry in result.logs())
        # It may yet arrive, or has arrived at one of several services.
        may_repeat = bool(result.timeout_count or result.success_count)
    # Apprise's plugins report an HTTP status only in their log, as "error=400".
    status = int(match[1]) if (match := re.search(r"\berror=(\d{3})\b", said)) else None
    # Any longer piece of the address may be a token or a password.
    for piece in re.findall(r"[\w%~!$*+-]{6,}", route.to.get_secret_value().partition("://")[2]):
        said = said.replace(piece, "***")
    return Failure(
        said[:300] or f"No answer within {TIMEOUT_S} s.",
        status,
        invites_retry=not may_repeat and status != HTTPStatus.TOO_MANY_REQUESTS,
    )


def beat(url: SecretStr) -> str | None:
    """Returns why it failed, if it did."""
    try:
        urllib.request.urlopen(url.get_secret_value(), timeout=10).close()
    except (OSError, ValueError, http.client.HTTPException) as error:
        return str(getattr(error, "reason", None) or type(error).__name__)
    return None
