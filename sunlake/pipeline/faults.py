"""Assembles a site's `faults` table from its stored spells."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from sunlake.config.site import Site
from sunlake.faults import silence
from sunlake.faults.episodes import Episode, identified
from sunlake.faults.rules import RULES
from sunlake.faults.spells import Spell
from sunlake.lake import rows
from sunlake.lake.tables import FAULTS, SPELLS
from sunlake.lake.transaction import Transaction


def update(transaction: Transaction, site: Site, now: float) -> None:
    earlier = [_episode(row) for row in transaction.read(FAULTS).to_pylist()]
    found = identified(transaction.site, _episodes(transaction, site, now), earlier)
    new = rows.from_tuples(FAULTS, [_row(transaction.site, episode) for episode in found])
    transaction.replace_all(FAULTS, new)


def _episodes(transaction: Transaction, site: Site, now: float) -> Iterator[Episode]:
    heard: dict[str, list[Spell]] = {}
    for (kind, subject), stored in rows.groups(transaction.read(SPELLS), ["kind", "subject"]):
        if kind == silence.KIND:
            heard[subject] = _spells(stored)
        elif kind in RULES and stored["faulty"].to_numpy().any():
            yield from RULES[kind].episodes(subject, _spells(stored), site.timezone)
    if heard:
        first = min(spells[0].start for spells in heard.values())
        last = max(now, *(spells[-1].end for spells in heard.values()))
        watched = {
            f"{asset}.{quantity}": silence.Watched(
                live=any(source.topic for source in sources),
                sleeps_at_night=site.assets[asset].sleeps_at_night,
            )
            for (asset, quantity), sources in site.channels.items()
        }
        daylight = site.daylight(first, last, silence.AWAKE_ALTITUDE)
        yield from silence.episodes(heard, watched, daylight, now, site.timezone)


def _spells(stored: Any) -> list[Spell]:
    return list(map(Spell, *(column.to_pylist() for column in stored.columns)))


def _row(site: str, episode: Episode) -> tuple[Any, ...]:
    ended_us = None if math.isinf(episode.end) else round(episode.end * 1e6)
    return (
        *(site, episode.id, episode.asset, episode.kind, episode.severity),
        *(round(episode.start * 1e6), ended_us, episode.lost_kwh),
        *(episode.evidence, episode.advice, "\n".join(sorted(episode.subjects))),
    )


def _episode(row: dict[str, Any]) -> Episode:
    ended: datetime | None = row["ended_at"]
    return Episode(
        **{key: row[key] for key in ("id", "kind", "severity", "asset", "lost_kwh")},
        **{key: row[key] for key in ("evidence", "advice")},
        subjects=frozenset(row["subjects"].split("\n")),
        start=row["started_at"].timestamp(),
        end=ended.timestamp() if ended else math.inf,
    )
