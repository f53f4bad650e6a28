"""Reads one page of a view. The filters choose rows, and never change a figure."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pyarrow as pa

from sunlake.config.document import Document
from sunlake.dashboards.api import paging
from sunlake.dashboards.api.dating import dating_of
from sunlake.dashboards.api.selection import Selection
from sunlake.dashboards.source import NotFound, Source
from sunlake.errors import SunlakeError, suggest
from sunlake.views.catalogue import table_behind
from sunlake.zones import zone_names

# The site of the messages that no source has matched.
_UNMATCHED = "_unmatched"


@dataclass(frozen=True)
class Rows:
    table: pa.Table
    sites: set[str]
    # None on the last page.
    following: paging.Cursor | None


def read_rows(source: Source, wanted: Selection) -> Rows:
    _check_site(source, wanted)
    view, keys = wanted.view, paging.key_columns(wanted.view)
    conditions, values = _of_owner(wanted)
    if wanted.days and (dating := dating_of(view)):
        needs_zones = dating.unit == "moment" and "site" in view.types
        zones = _zones(source, wanted.site) if needs_zones else {}
        conditions.append(dating.within(*wanted.days, zones))
    if wanted.cursor:
        condition, key_values = paging.from_cursor(view, wanted.cursor)
        conditions, values = [*conditions, condition], values | key_values
    columns = ", ".join(f'"{name}"' for name in dict.fromkeys([*wanted.columns, *keys]))
    with source.open(view.name, *_files_needed(wanted)) as lake:
        # The one row more shows whether there is another page.
        table = lake.table(
            f"""select {columns} from {view.name} where {" and ".join(conditions)}
            order by {paging.order_of(view)}
            limit {wanted.limit + 1} offset {wanted.cursor.skip if wanted.cursor else 0}""",
            **values,
        )
    if not len(table):
        _check_asset(source, wanted)
    following = None
    if len(table) > wanted.limit:
        held = [list(row.values()) for row in table.select(keys).to_pylist()]
        following = paging.cursor_at_last(view, held, wanted.cursor)
    page = table.slice(0, wanted.limit)
    sites = page["site"].drop_null().unique().to_pylist() if "site" in keys else []
    return Rows(page.select(wanted.columns), set(sites), following)


def _of_owner(wanted: Selection) -> tuple[list[str], dict[str, Any]]:
    """The conditions on the site and the asset, and the values that they bind."""
    conditions, values = ["true"], {}
    if wanted.site:
        conditions.append("site = $site")
        values["site"] = wanted.site
    if wanted.asset:
        single = "asset" in wanted.view.types
        conditions.append("asset = $asset" if single else "list_contains(assets, $asset)")
        values["asset"] = wanted.asset
    return conditions, values


def _files_needed(wanted: Selection) -> tuple[list[str] | None, tuple[date, date] | None]:
    """The sites and days whose files are opened. None stands for all.

    A view with logic of its own gets the whole lake: a rank rests on the other sites, and a trend
    on other days. DuckDB still reads only the files that can change the answer.
    """
    table, dating = table_behind(wanted.view.name), dating_of(wanted.view)
    if table is None:
        return None, None
    # The alerts of all sites share one folder, whose name is not the view's column site.
    by_site = table.column("site").in_view == ""
    by_day = dating and dating.columns == [table.dated_by]
    return [wanted.site] if wanted.site and by_site else None, wanted.days if by_day else None


def _check_site(source: Source, wanted: Selection) -> None:
    """A site that has left the settings keeps its rows."""
    site, known = wanted.site, source.settings.sites
    if site and site not in (*known, _UNMATCHED) and site not in source.stored_sites():
        raise NotFound(f'There is no site "{site}". {suggest(site, known)}')


def _check_asset(source: Source, wanted: Selection) -> None:
    """Tells a mistyped name from an asset that has no rows here."""
    if not (asset := wanted.asset):
        return
    with source.open("assets", [wanted.site] if wanted.site else None) as lake:
        known = {row["asset"] for row in lake.rows("select distinct asset from assets")}
    if asset in known:
        return
    # Before a site's first run, only the settings name its assets.
    sites = Document(source.settings.path).data(only=["sites"]).get("sites") or {}
    for name, site in sites.items():
        if wanted.site in (None, name) and isinstance(site, dict):
            known.update(map(str, site.get("assets") or ()))
    if asset in known:
        return
    # Fetched weather, and an asset that has left the settings, may have rows on other days.
    conditions, values = _of_owner(wanted)
    with source.open(wanted.view.name, _files_needed(wanted)[0]) as lake:
        if lake.rows(f"from {wanted.view.name} where {' and '.join(conditions)} limit 1", **values):
            return
    place = f" at {wanted.site}" if wanted.site else ""
    raise NotFound(f'There is no asset "{asset}"{place}. {suggest(asset, sorted(known))}')


def _zones(source: Source, site: str | None) -> dict[str, str]:
    """Each site's time zone: that of its last run, or that of its settings before the first."""
    with source.open("sites", [site] if site else None) as lake:
        zones = {
            row["site"]: row["timezone"] for row in lake.rows("select site, timezone from sites")
        }
    new = [name for name in source.settings.sites if name not in zones and site in (None, name)]
    if new:
        settings = Document(source.settings.path)
        for name in new:
            zones[name] = "".join(settings.texts(("sites", name, "timezone")))
            if zones[name] not in zone_names():
                raise SunlakeError(f"The days of {name} need its timezone. Run `sunlake check`.")
    return zones
