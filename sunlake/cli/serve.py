"""The commands that run until they are stopped: `ingest`, `up` and `demo`."""

import hashlib
import os
import re
from pathlib import Path
from typing import Annotated

import typer

from sunlake.cli.console import ConfigOption, SitesOption, say, stop_signal
from sunlake.errors import SunlakeError
from sunlake.tuning import without_pandas

MetricsPort = Annotated[
    int | None, typer.Option(min=1, max=65535, help="Serve the ingestor's /metrics and /health.")
]


def _share(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text, re.ASCII)
    if not (match and 1 <= int(match[1]) <= int(match[2])):
        raise SunlakeError(f'--share is "{text}", not a share such as 1/2 or 2/2.')
    return int(match[1]), int(match[2])


def _hashed(site: str) -> int:
    return int.from_bytes(hashlib.sha256(site.encode()).digest()[:8])


@without_pandas()
def ingest(
    site: SitesOption = None,
    share: Annotated[
        str, typer.Option(metavar="K/N", help="As ingestor K of N, take that share of the sites.")
    ] = "1/1",
    spool: Annotated[
        Path | None, typer.Option(help="The spool's folder. Default: under .sunlake.")
    ] = None,
    metrics_port: MetricsPort = None,
    metrics_host: Annotated[str, typer.Option(help="The address for that.")] = "127.0.0.1",
    config: ConfigOption = None,
) -> None:
    """Store MQTT messages in the lake until stopped."""
    # Arrow's own allocator would keep 80 MB that a backlog once needed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    stop = stop_signal()
    from sunlake import views
    from sunlake.config.loading import load
    from sunlake.ingest import service

    settings = load(config)
    mqtt, suffix = settings.mqtt, ""
    if mqtt is None:
        raise SunlakeError(f"{settings.path.name} has no mqtt.url, so there is no broker to use.")
    if not (feeds := settings.live_feeds(site)):
        raise SunlakeError(f"No source in {settings.path.name} has a topic to subscribe to.")
    place, count = _share(share)
    feeds = [feed for feed in feeds if _hashed(feed.site) % count == place - 1]
    # Each part of the sites has a spool and a session at the broker of its own.
    if site:
        suffix += "-" + hashlib.sha256("\n".join(sorted(set(site))).encode()).hexdigest()[:8]
    if count > 1:
        suffix += f"-{place}of{count}"
    mqtt = mqtt.model_copy(update={"client_id": mqtt.client_id and mqtt.client_id + suffix})
    folder = spool or settings.work / f"spool{suffix}"
    metrics = (metrics_host, metrics_port) if metrics_port else None
    if feeds:
        service.ingest(mqtt, feeds, settings.store(), folder, suffix, stop, views.publish, metrics)
    else:
        say(f"No site falls to share {share}, so there is nothing to do.")
        service.stand_by(folder, stop, metrics)


def up(
    airflow_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="On 127.0.0.1. Default: 8080 if free; 0 takes any."),
    ] = None,
    dashboard_port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Default: dashboard.port; 0 takes any.")
    ] = None,
    metrics_port: MetricsPort = None,
    config: ConfigOption = None,
) -> None:
    """Run the ingestor, Airflow and the dashboard on this machine until stopped."""
    stop = stop_signal()
    from sunlake.config.loading import load
    from sunlake.services import stack

    stack.up(load(config), airflow_port, dashboard_port, metrics_port, stop, say)


def demo(
    folder: Annotated[
        Path, typer.Option("--dir", help="Where its sunlake.yaml and lake go.")
    ] = Path("sunlake-demo"),
    serve: Annotated[
        bool, typer.Option(help="Then serve the dashboard, and keep the simulated sites running.")
    ] = True,
) -> None:
    """Take recorded and simulated plants through MQTT, Parquet, Airflow and DuckDB."""
    stop = stop_signal()
    from sunlake.demo import show

    show.run(folder, serve, stop, say)
