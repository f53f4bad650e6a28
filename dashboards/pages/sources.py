"""When each source was last heard, for the page on data health."""

from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from sunlake.config.document import Document
from sunlake.dashboards.pages.paging import paging
from sunlake.dashboards.source import Source
from sunlake.errors import SunlakeError
from sunlake.views.queries import Row
from sunlake.views.sound_sites import ask_sound_sites

# Each site's files of today have to be read, so a page takes only so many.
_SITES_A_PAGE = 25
_UNSEEN = {"listened": False, "last_message": None, "last_reading": None} | dict.fromkeys(
    ("messages", "rejected", "readings", "queued"), 0
)


def _block(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


@lru_cache(maxsize=1)
def _topics_in(path: Path, changed_ns: int) -> dict[str, dict[str, str | None]]:
    """By site and source. Nothing else about a site has to be valid for that."""
    sites = _block(Document(path).data(only=["sites"]).get("sites"))
    return {
        name: {
            source: _block(settings).get("topic")
            for source, settings in _block(_block(site).get("sources")).items()
        }
        for name, site in sites.items()
    }


def _configured(source: Source) -> dict[str, dict[str, str | None]]:
    """The lake knows of a source only after a run or an ingestor has started with it."""
    try:
        return _topics_in(source.settings.path, source.settings.path.stat().st_mtime_ns)
    except (SunlakeError, OSError):
        return {}


def _silent_first(source: Source, sites: Sequence[str]) -> list[str]:
    """Sites with a silent channel, then those that have never had a reading, then the others."""
    with source.open("faults sites", sites) as lake:
        silent = lake.rows(
            """select distinct site from faults
            where kind = 'no_data' and ended_at is null and severity <> 'info'"""
        )
        heard = lake.rows("select site from sites where last_reading_at is not null")
    rank = {row["site"]: 2 for row in heard} | {row["site"]: 0 for row in silent}
    return sorted(sites, key=lambda site: (rank.get(site, 1), site.casefold()))


def _stored(source: Source, sites: Sequence[str]) -> list[Row]:
    with source.open("sources", sites) as lake:
        # Rows that have just landed are there for all sites.
        return lake.rows(
            """select * exclude (listening_since, last_message_at, last_reading_at),
                listening_since is not null as listened,
                epoch(last_message_at) as last_message, epoch(last_reading_at) as last_reading
            from sources where list_contains($sites::varchar[], site)""",
            sites=list(sites),
        )


def sources(source: Source, sites: Sequence[str], page: str) -> tuple[Row, dict[str, str]]:
    """What the template shows of them, and the sites that could not be read with the cause."""
    ordered, damaged = list(sites), dict[str, str]()
    if len(sites) > 1:
        ordered, damaged = ask_sound_sites(sites, partial(_silent_first, source))
    pages = paging(len(ordered), _SITES_A_PAGE, page)
    shown = ordered[pages.shown]
    stored, also_damaged = ask_sound_sites(shown, partial(_stored, source))
    configured = _configured(source)
    rows = {
        (site, name): _UNSEEN | {"site": site, "source": name, "topic": topic}
        for site in shown
        if site not in also_damaged
        for name, topic in configured.get(site, {}).items()
    }
    for row in stored:
        key = row["site"], row["source"]
        rows[key] = row | {"topic": row["topic"] or rows.get(key, row)["topic"]}
    listed = [rows[key] for key in sorted(rows, key=lambda key: (shown.index(key[0]), key[1]))]
    return {"sources": listed, "paging": pages}, damaged | also_damaged
