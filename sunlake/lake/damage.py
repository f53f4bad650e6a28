"""Files that are missing or damaged. They are named, and set aside, but never deleted."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime

from sunlake.errors import SunlakeError
from sunlake.lake.store import Store

SET_ASIDE = "set-aside"


class Damaged(SunlakeError):
    """The storage serves, but a file is not what the lake needs it to be."""

    def __init__(self, store: Store, key: str, finding: str) -> None:
        self.key, self.finding = key, f"{store.address(key)} {finding}."
        super().__init__(f"{self.finding} Run `sunlake repair`.")


def copy_aside(store: Store, key: str) -> str | None:
    """Copies a file to where no clean-up reaches. Returns that address, or None for no file."""
    copy = f"{SET_ASIDE}/{datetime.now(UTC):%Y%m%d-%H%M%S-%f}/{key}"
    with suppress(FileNotFoundError), store.reading(key) as original:
        with store.create(copy) as file:
            shutil.copyfileobj(original, file)
        return store.address(copy)
    return None
