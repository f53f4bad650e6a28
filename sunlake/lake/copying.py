"""Copies a lake that may be in use."""

import shutil
from collections.abc import Iterator

import msgspec

from sunlake.errors import SunlakeError
from sunlake.lake import intake, manifest
from sunlake.lake.damage import Damaged
from sunlake.lake.manifest import ALERTS_KEY
from sunlake.lake.opening import mark
from sunlake.lake.store import Store


def copy(source: Store, target: Store) -> Iterator[str]:
    """All that had landed when it began. Yields each site that is done.

    The target becomes a lake only at the end, so a copy that broke off is never taken for one.
    """
    if target.contents():
        raise SunlakeError(f"{target.root} is not empty. Move it away, or choose another place.")
    target.check_swaps()
    # A backup has nothing to file, and may lie where it cannot be written to.
    if source.names("landing"):
        mark(source)
        intake.absorb_all(source)
    # Before the faults, so that the copy may repeat a message but never skips one.
    if (told := source.read(ALERTS_KEY)) is not None:
        target.swap(ALERTS_KEY, None, told)
    for site in manifest.stored_sites(source):
        state = manifest.load_site(source, site)
        for key in manifest.live_keys(site, state):
            try:
                with source.reading(key) as original, target.create(key) as file:
                    shutil.copyfileobj(original, file)
            except FileNotFoundError:
                raise Damaged(source, key, "is missing") from None
        # The copy counts its rounds of intake anew.
        state.retired, state.round = {}, 0
        target.swap(manifest.manifest_key(site), None, msgspec.json.encode(state))
        yield site
    manifest.register_sites(target)
    mark(target)
