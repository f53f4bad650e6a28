"""What a site needs before its days are computed: the current format, and its present names."""

from collections.abc import Iterator, Mapping

from sunlake.alerts import renaming as alert_renaming
from sunlake.config.site import Site
from sunlake.lake import manifest, migration, renaming
from sunlake.lake.damage import Damaged
from sunlake.lake.manifest import StoredChannel
from sunlake.lake.store import Store
from sunlake.lake.transaction import Transaction
from sunlake.pipeline import on_change
from sunlake.settings import former_names
from sunlake.views.catalogue import TABLES

_MOST_NAMED = 5


def take_over_former_sites(store: Store, name: str, site: Site) -> None:
    for former in site.renamed_from:
        # The alerts come first, since only stored rows show that there is anything left to do.
        if any(manifest.load_site(store, former).tables.values()):
            alert_renaming.rename_site(store, former, name)
        renaming.move_site(store, former, name, TABLES)


def bring_up_to_date(transaction: Transaction, site: Site) -> None:
    migration.migrate(transaction)
    assets, sources = former_names(site.assets), former_names(site.sources)
    renaming.rename_within_site(transaction, assets, sources)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def unmatched_channels(name: str, site: Site, stored: list[StoredChannel]) -> Iterator[str]:
    """Warns of a site's readings that its settings no longer describe."""
    assets, sources = former_names(site.assets), former_names(site.sources)
    keys = {(assets.get(c.asset, c.asset), c.quantity) for c in stored} - site.channels.keys()
    if keys:
        gone = sorted({asset for asset, _ in keys} - site.assets.keys())
        cure = (
            f"If the asset has a new name, add `renamed_from: {gone[0]}` to it."
            if gone
            else "To use them, give a source these channels."
        )
        channels = _listed(sorted(map(".".join, keys)))
        yield (
            f"{name} has stored readings of {channels}, which match no channel and are in no"
            f" figure. {cure}"
        )
    used = (c for c in stored if (assets.get(c.asset, c.asset), c.quantity) in site.channels)
    if unknown := sorted({c.source for c in used} - sources.keys() - site.sources.keys()):
        yield (
            f"{name} has stored readings from {_listed(unknown)}, which is not among its sources,"
            " so the time settings that they came with no longer apply. If the source has a new"
            f" name, add `renamed_from: {unknown[0]}` to it."
        )


def unmatched_sites(store: Store, sites: Mapping[str, Site]) -> Iterator[str]:
    """Warns of sites that have readings in the lake, and no settings."""
    unknown = set(manifest.stored_sites(store)) - sites.keys() - former_names(sites).keys()
    for name in sorted(name for name in unknown if not name.startswith("_")):
        try:
            if manifest.load_site(store, name).tables.get("readings"):
                yield (
                    f"The lake has readings of {name}, which match no site. If the site has a"
                    f" new name, add `renamed_from: {name}` to it."
                )
        except Damaged as damage:
            yield str(damage)


def warnings(store: Store, sites: Mapping[str, Site]) -> Iterator[str]:
    """All that a run would warn of, and hints at settings, without changing the lake."""
    yield from unmatched_sites(store, sites)
    for name, site in sites.items():
        try:
            stored = [
                c for n in (name, *site.renamed_from) for c in Transaction(store, n).channels()
            ]
            yield from on_change.hints(Transaction(store, name), site)
        except Damaged as damage:
            yield str(damage)
        else:
            yield from unmatched_channels(name, site, stored)
