"""Which assets have suspect figures on their site's last two days."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

from sunlake.lake import manifest
from sunlake.lake.store import Store
from sunlake.views.queries import Row, open_views

# None stands for the site as a whole.
Suspects = list[str | None]
# By lake and site: the last day and the files for which the answer holds, and the answer. Files
# never change, and a fleet's page asks far more often than a run replaces them.
_KNOWN: dict[tuple[object, str], tuple[int | None, Suspects]] = {}


def suspect_assets(store: Store, last_days: Mapping[str, date]) -> dict[str, Suspects]:
    """By site. The day before the last counts too, since a day that has just begun shows little."""
    suspects: dict[str, Suspects] = {}
    changed: dict[str, int] = {}
    for site, day in last_days.items():
        tables = manifest.load_site(store, site).tables
        files = hash((day, *(part.name for parts in tables.values() for part in parts)))
        known_for, known = _KNOWN.get((store.root, site), (None, []))
        suspects[site] = known if known_for == files else []
        if known_for != files:
            changed[site] = files
    days = {site: last_days[site] for site in changed}
    with ThreadPoolExecutor() as threads:
        of_balances = threads.submit(_of_balances, store, days)
        for row in (*_of_assets_and_sky(store, days), *of_balances.result()):
            suspects[row["site"]].append(row["asset"])
    _KNOWN.update({(store.root, site): (files, suspects[site]) for site, files in changed.items()})
    return suspects


def _of_assets_and_sky(store: Store, days: Mapping[str, date]) -> list[Row]:
    query = """select site, asset, day, quality from lake.days_of_all_kinds
        union all select site, null, day, quality from daily_sky"""
    return _suspect_in(store, "lake.days_of_all_kinds daily_sky", query, days)


def _of_balances(store: Store, days: Mapping[str, date]) -> list[Row]:
    if not days:
        return []
    with open_views(store, "lake.balanced_sites", list(days)) as lake:
        balanced = {row["site"]: days[row["site"]] for row in lake.rows("from lake.balanced_sites")}
    query = "select site, null as asset, day, quality from daily_site_energy"
    return _suspect_in(store, "daily_site_energy", query, balanced)


def _suspect_in(store: Store, views: str, query: str, days: Mapping[str, date]) -> list[Row]:
    """`query` selects the quality of days from the `views`. `days` has each site's last day."""
    if not days:
        return []
    first = min(days.values()) - timedelta(1)
    with open_views(store, views, list(days), (first, max(days.values()))) as lake:
        return lake.rows(
            f"""select distinct site, asset from ({query})
            inner join (select unnest($sites) as site, unnest($last) as last_day) using (site)
            where quality = 'suspect' and day >= $first and day >= last_day - 1
            order by site, asset""",
            sites=list(days),
            last=list(days.values()),
            first=first,
        )
