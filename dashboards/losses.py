"""What an asset fell short of its model by, cause by cause."""

from datetime import date

from sunlake.dashboards.pages import worth
from sunlake.kinds.registry import RULES
from sunlake.views.queries import Lake, Row


def _title(cause: str) -> str:
    """The causes that are no fault, such as maintenance, have plain names already."""
    return RULES[cause].title if cause in RULES else cause.replace("_", " ").capitalize()


def by_cause(lake: Lake, period: dict[str, date], asset: str) -> list[Row]:
    """A cause has a worth if all its days have a price in one currency.

    One that would be shown as 0.0 kWh is left out.
    """
    causes = lake.rows(
        """select cause, sum(lost_kwh) as lost_kwh, sum(lost_money) as lost_money,
            if(count(lost_money) = count(*) and min(currency) = max(currency), min(currency), null)
                as currency
        from daily_losses where day between $first and $last and asset = $asset
        group by cause having abs(sum(lost_kwh)) >= 0.05
        order by cause = 'unexplained', 2 desc""",
        asset=asset,
        **period,
    )
    return [cause | {"title": _title(cause["cause"]), "worth": worth(cause)} for cause in causes]
