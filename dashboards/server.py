"""Serves the dashboard until it is stopped."""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date

import uvicorn

from sunlake.config.operations import Operations, address_at
from sunlake.dashboards import app, guard
from sunlake.dashboards.rendering import templates
from sunlake.dashboards.source import Source
from sunlake.errors import SunlakeError
from sunlake.lake import presence


def _listener(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise SunlakeError(
            f"The dashboard cannot listen on {host}, port {port}: {cause}. Give another port."
        ) from None


@contextmanager
def _noted(settings: Operations, address: str, say: Callable[[str], None]) -> Iterator[None]:
    """Keeps the address in the lake, for the links in alerts. A read-only lake is still served."""
    note, stopped = presence.DashboardNote(settings.store(create=False), address), threading.Event()
    try:
        note.renew()
    except OSError as error:
        if settings.dashboard.link("") != address and not settings.dashboard.url:
            say(f"Links in alerts will not name this port, as the lake is not writable: {error}")

    def keep_renewing() -> None:
        while not stopped.wait(presence.RENEWAL_S):
            with suppress(OSError):
                note.renew()

    renewing = threading.Thread(target=keep_renewing, daemon=True)
    renewing.start()
    try:
        yield
    finally:
        stopped.set()
        renewing.join(10)
        with suppress(OSError):
            note.remove()


def serve(
    settings: Operations, host: str, port: int, stop: threading.Event, say: Callable[[str], None]
) -> None:
    password = settings.dashboard.password
    if not guard.is_loopback(host) and not (password and password.get_secret_value()):
        raise SunlakeError(
            f"On {host} other machines could reach the dashboard, so it needs a password. Add"
            f' `dashboard: {{password: "${{DASHBOARD_PASSWORD}}"}}` to {settings.path.name}.'
        )
    # Checks the lake, and has DuckDB import what it needs before the first page waits for that.
    with Source(settings, 0).open("sites", []) as lake:
        lake.rows("select $day, timezone('Europe/Vienna', now())::text", day=date.min)
    for name in templates().list_templates():
        templates().get_template(name)
    options = uvicorn.Config(app.create(settings), log_level="warning", server_header=False)
    server = uvicorn.Server(options)
    with _listener(host, port) as listener:
        # Outside the main thread, uvicorn leaves the signals to us.
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        shown, port = f"[{host}]" if ":" in host else host, listener.getsockname()[1]
        with _noted(settings, address_at(host, port), say):
            say(f"The dashboard is at http://{shown}:{port}")
            while thread.is_alive() and not stop.wait(0.5):
                pass
        server.should_exit = True
        thread.join(10)
    if not stop.is_set():
        raise SunlakeError("The dashboard's server has stopped.")
