"""The ISO 24194 power check, the fitted curve and the trend. Their figures are the views'."""

from collections.abc import Sequence

from sunlake.dashboards.source import Site
from sunlake.views.queries import Row


def collectors(site: Site) -> list[Row]:
    return [asset for asset in site.assets.values() if asset["kind"] == "collector"]


def chosen_asset(site: Site, name: str, suitable: Sequence[Row]) -> Row | None:
    """The named asset, or else the first suitable one. None if the analysis does not suit it."""
    if not name:
        return next(iter(suitable), None)
    asset = site.asset(name)
    return asset if asset in suitable else None
