"""The tables that describe a run: the settings it used and the validations it made."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np

from sunlake.assets.unknown_place import COORDINATES
from sunlake.config import balance
from sunlake.config.site import Site
from sunlake.lake import rows
from sunlake.lake.balance_tables import TARIFFS
from sunlake.lake.tables import ASSETS, MAINTENANCE_SETTINGS, SITES, VALIDATIONS
from sunlake.lake.transaction import Transaction
from sunlake.settings import Dated
from sunlake.timeline import day_number

_PASSES_KEPT_US = 31 * 86_400 * 1_000_000


def save_settings(transaction: Transaction, site: Site) -> None:
    place = {**dict(site), "site": transaction.site, "clear_sky": site.clear_sky_model}
    if not site.is_located:
        # Its coordinates only stand in, and must not pass for the real ones.
        place |= dict.fromkeys(COORDINATES)
    transaction.replace_all(SITES, [tuple(place[name] for name in SITES.types)])
    assets = []
    for name, asset in site.assets.items():
        for (first, era), row in zip(asset.eras, _by_era(transaction.site, asset), strict=True):
            row["settings"] = era.model_dump_json(exclude={"changes"}, exclude_none=True)
            row |= {"asset": name, "priced_as": balance.priced_as(name, site.assets_on(first))}
            assets.append(tuple(map(row.get, ASSETS.types)))
    transaction.replace_all(ASSETS, assets)
    tariffs = _by_era(transaction.site, site.tariff) if site.tariff else ()
    transaction.replace_all(TARIFFS, [tuple(map(row.get, TARIFFS.types)) for row in tariffs])
    if (periods := list(_maintenance(transaction.site, site))) or transaction.parts(
        MAINTENANCE_SETTINGS
    ):
        transaction.replace_all(MAINTENANCE_SETTINGS, periods)


def _maintenance(name: str, site: Site) -> Iterator[tuple[Any, ...]]:
    for asset, settings in [(None, site), *site.assets.items()]:
        for period in settings.maintenance:
            start_us, end_us = (round(at * 1e6) for at in period.seconds(site.timezone))
            yield name, asset, start_us, end_us, period.note, period.relearn


def _by_era(site: str, settings: Dated) -> Iterator[dict[str, Any]]:
    ends = [first - timedelta(1) for first, _ in settings.eras[1:]]
    for (first, era), last in zip(settings.eras, [*ends, None], strict=True):
        valid = {"valid_from": None if first == date.min else first, "valid_to": last}
        yield {**dict(era), "site": site, **valid}


def is_held_back(transaction: Transaction) -> bool:
    checks = transaction.read(VALIDATIONS)
    return bool((checks["blocking"].to_numpy() & ~checks["success"].to_numpy()).any())


def save_validations(
    transaction: Transaction,
    results: Sequence[dict[str, Any]],
    batches: Sequence[tuple[date, date]],
    now: float,
) -> None:
    """New results replace the last hold-back, and those whose days are all in `batches`."""
    old, now_us = transaction.read(VALIDATIONS), round(now * 1e6)
    passed = old["success"].to_numpy()
    gone = np.where(passed, now_us - rows.integers(old, "checked_at") > _PASSES_KEPT_US, False)
    gone |= ~passed & old["blocking"].to_numpy()
    days = [day for a, b in batches for day in range(day_number(a), day_number(b) + 1)]
    first, last = rows.integers(old, "first_day"), rows.integers(old, "last_day")
    redone = np.searchsorted(days, last, "right") - np.searchsorted(days, first, "left")
    gone |= redone == last - first + 1
    stamp = {"site": transaction.site, "checked_at": now_us}
    new = rows.from_records(VALIDATIONS, [{**result, **stamp} for result in results])
    content = rows.concat(VALIDATIONS, [old.filter(~gone), new])
    transaction.replace(VALIDATIONS, transaction.parts(VALIDATIONS), content)
