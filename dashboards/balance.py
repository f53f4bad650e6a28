"""A site's energy balance and savings over some days. templates/balance.html shows them."""

from datetime import date

from sunlake.lake.money import Money, total
from sunlake.views.queries import Lake, Row

_FLOWS = (
    *("generated_kwh", "sun_kwh", "wind_kwh", "dc_kwh", "imported_kwh", "exported_kwh"),
    *("charged_kwh", "discharged_kwh", "backup_kwh", "consumed_kwh", "heat_kwh"),
)


def days(lake: Lake, first: date, last: date) -> list[Row]:
    """Of the one site whose `daily_site_energy` is open."""
    return lake.rows(
        "from daily_site_energy where day between $first and $last order by day",
        first=first,
        last=last,
    )


def totals(lake: Lake, first: date, last: date) -> Row | None:
    return add_up(days(lake, first, last), first, last)


def add_up(rows: list[Row], first: date, last: date) -> Row | None:
    """As `monthly_site_energy` does. None stands for days in which there is nothing to show.

    `savings` is a Money, or None if the days have different currencies.
    """
    days = [row for row in rows if first <= row["day"] <= last]
    sums: Row = {name: _sum(days, name) for name in _FLOWS}
    if not any(sums.values()):
        return None
    whole = [day for day in days if day["consumed_kwh"] is not None]
    priced = [day for day in days if day["savings"] is not None]
    saved = [
        Money(sum(day["savings"] for day in priced if day["currency"] == currency), currency)
        for currency in dict.fromkeys(day["currency"] for day in priced)
    ]
    not_own = sum(day["imported_kwh"] + day["backup_kwh"] for day in whole)
    consumed = sums["consumed_kwh"] or 0
    return sums | {
        "self_sufficiency": max(1 - not_own / consumed, 0) if consumed > 0 else None,
        "savings": total(saved),
        "savings_by_currency": saved,
        "bases": {day["savings_basis"] for day in priced},
        "off_grid": all(day["off_grid"] for day in days),
        "days": len(days),
        "days_with_consumption": len(whole),
        "days_with_savings": len(priced),
        "partial_days": sum(day["quality"] == "partial" for day in days),
        "suspect_days": sum(day["quality"] == "suspect" for day in days),
        "assets_in_doubt": sorted({name for day in days for name in day["assets_in_doubt"]}),
    }


def _sum(days: list[Row], name: str) -> float | None:
    known = [day[name] for day in days if day[name] is not None]
    return sum(known) if known else None
