"""The ingestor's own state, and the endpoint that serves it to Prometheus and health checks."""

import json
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from sunlake.errors import SunlakeError
from sunlake.ingest.spool import Spool

_HEALTHY_LAG_S = 60
_ABOUT = {
    "connected": "1 while subscribed at the broker",
    "lag_seconds": "Age of the oldest message that is not yet in the lake",
    "spool_messages": "Messages that are not yet in the lake",
    "spool_bytes": "Size of the spool on disk",
    "received_total": "Messages stored in the spool since the start",
    "rejected_total": "Messages listed as rejected since the start",
}


@dataclass
class Status:
    connected: bool = False
    received_total: int = 0
    rejected_total: int = 0
    # The filters that the broker refuses. None until it has answered a subscription.
    refused: list[str] | None = None


def _figures(status: Status, folder: Path) -> dict[str, float]:
    with closing(Spool(folder)) as spool:
        count, oldest_us = spool.backlog()
    return {
        "connected": status.connected,
        "received_total": status.received_total,
        "rejected_total": status.rejected_total,
        "lag_seconds": max(time.time() - oldest_us / 1e6, 0) if count else 0,
        "spool_messages": count,
        "spool_bytes": sum(path.stat().st_size for path in folder.glob("spool.sqlite*")),
    }


def _exposition(figures: dict[str, float]) -> bytes:
    from prometheus_client import CollectorRegistry, Counter, Gauge, generate_latest

    registry = CollectorRegistry()
    for name, about in _ABOUT.items():
        kind = Counter if name.endswith("_total") else Gauge
        kind(f"sunlake_ingest_{name}", about, registry=registry).inc(figures[name])
    # These objects are new at each request, so the time of their creation means nothing.
    lines = generate_latest(registry).splitlines(keepends=True)
    return b"".join(line for line in lines if b"_created" not in line)


@contextmanager
def serve(
    status: Status, folder: Path, address: tuple[str, int], needs_broker: bool = True
) -> Iterator[None]:
    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path not in ("/metrics", "/health"):
                return self.send_error(404, "Try /metrics or /health")
            try:
                figures = _figures(status, folder)
            except (SunlakeError, OSError):
                return self.send_error(503, "The spool cannot be read")
            if path == "/metrics":
                return self._answer(200, "text/plain; version=0.0.4", _exposition(figures))
            well = (status.connected or not needs_broker) and figures[
                "lag_seconds"
            ] < _HEALTHY_LAG_S
            body = json.dumps({"healthy": well, **figures}).encode()
            return self._answer(200 if well else 503, "application/json", body)

        def _answer(self, code: int, kind: str, body: bytes) -> None:
            self.send_response(code)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: Any) -> None:
            """A line for every scrape would drown the log."""

    try:
        server = ThreadingHTTPServer(address, Handler)
    except OSError as error:
        host, port = address
        raise SunlakeError(
            f"Metrics cannot be served on {host}:{port}: {error.strerror}."
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, name="metrics", daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
