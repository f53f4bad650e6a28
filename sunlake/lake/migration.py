"""Brings a site's files from an older lake format to the current one.

Every older format can be read as it is, so each site is migrated by its next run, in a transaction
of its own. A step must be safe to repeat: an older sunlake that is still running may write the
manifest again, without its format.
"""

from collections.abc import Callable

from sunlake.lake import rows
from sunlake.lake.store import FORMAT
from sunlake.lake.tables import BASELINES
from sunlake.lake.transaction import Transaction

_FORMAT_1_KEYS = {
    "against the clear sky": "vs_clear_sky",
    "against DNI and DHI": "vs_components",
    "against the plant's output": "vs_output",
    "energy by hour": "energy_by_hour",
}


def _baseline_key(old: str) -> str:
    if old in _FORMAT_1_KEYS:
        return _FORMAT_1_KEYS[old]
    return "vs_channel:" + old.removeprefix("against ") if old.startswith("against ") else old


def _to_format_2(transaction: Transaction) -> None:
    """Format 1 stored some baselines under the words that a fault's evidence uses for them."""
    for part in transaction.parts(BASELINES):
        stored = transaction.load(BASELINES, [part])
        if (renamed := rows.relabelled(stored, "trait", _baseline_key)) is not stored:
            transaction.replace(BASELINES, [part], rows.latest(renamed, BASELINES.key))
    # Nor did it note which of its retired files hold rows that have since been undone.
    transaction.withdraws_rows = True


# By the format that each step leads to.
_STEPS: dict[int, Callable[[Transaction], None]] = {2: _to_format_2}


def migrate(transaction: Transaction) -> None:
    for number in range(transaction.format + 1, FORMAT + 1):
        _STEPS[number](transaction)
        transaction.format = number
