"""What Apprise makes of a route's address. Nothing here sends, or quotes an address."""

import logging
from typing import Any

from sunlake.config.operations import Route


def services_of(route: Route) -> Any:
    """Apprise, set up for the route. None if it does not understand the address."""
    import apprise

    # Its log would repeat the failures that sunlake reports, and may quote the address.
    logging.getLogger("apprise").propagate = False
    # Without these, chat services would fetch Apprise's icons from the web.
    asset = apprise.AppriseAsset(
        app_id="sunlake", app_desc="sunlake", app_url="", image_url_mask="", image_url_logo=""
    )
    services = apprise.Apprise(asset=asset)
    return services if services.add(route.to.get_secret_value()) else None


def web_address_hint(route: Route) -> str | None:
    """For a plain web address. Apprise knows those of some services, which need no hint."""
    scheme = route.to.get_secret_value().strip().partition("://")[0].lower()
    if scheme not in ("http", "https") or services_of(route):
        return None
    secure = "s" * (scheme == "https")
    return (
        f"An address that starts with {scheme}:// does not say what to send. For a webhook, write"
        f" json{secure}:// in its place, or form{secure}:// for form fields. A service has a scheme"
        " of its own, such as ntfys://, discord:// or tgram://. docs/alerts.md has examples."
    )
