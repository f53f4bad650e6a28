"""One module for each page. Each returns what its template shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sunlake.dashboards.charts import Chart

# The rows of the faults view, with plain seconds beside the times. An open fault stops now.
FAULTS = """
select *, epoch(started_at) as start, coalesce(epoch(ended_at), $now) as stop from faults
"""
# Both daily views, in the same columns.
DAILY = """(
    select site, asset, day, 'Heat' as gives, heat_kwh as kwh, irradiation_kwh_m2,
        efficiency as ratio, coverage, quality
    from daily_collector
    union all
    select site, asset, day, 'Electricity', energy_kwh, irradiation_kwh_m2,
        performance_ratio, coverage, quality
    from daily_pv
) left join daily_balance using (site, asset, day)"""
DAILY_VIEWS = "daily_collector daily_pv daily_balance"


@dataclass(frozen=True)
class Page:
    template: str
    title: str
    values: dict[str, Any] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    # Whether it shows the present, and so refreshes itself.
    live: bool = False
