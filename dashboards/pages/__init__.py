"""One module for each page. Each returns what its template shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from sunlake.charts.chart import Chart
from sunlake.faults.engine.rule import SEVERITIES
from sunlake.kinds.registry import KINDS
from sunlake.lake.money import Money, money, total
from sunlake.views.queries import Row

_COMPARED = {kind: kind.compared_energy for kind in KINDS if kind.compared_energy}
_DAYS = " union all ".join(
    f"""select site, asset, day, '{energy.form}' as gives, {energy.column} as kwh,
        {kind.daily_or_null("irradiation_kwh_m2")} as irradiation_kwh_m2, {energy.ratio} as ratio,
        '{energy.ratio_label}' as ratio_label, coverage, quality
    from {kind.daily.name}"""
    for kind, energy in _COMPARED.items()
)
# The days of all kinds whose energy is shown beside the expected one, in the same columns.
# `expected_kwh` goes with `measured_kwh`, which lacks the hours without a model. It may be drawn
# beside the day's whole `kwh` only as `whole_day_expected_kwh`, where the two differ by under 2 %.
DAILY = f"""(
    select *, if(abs(kwh - measured_kwh) <= 0.02 * greatest(abs(kwh), expected_kwh), expected_kwh,
        null) as whole_day_expected_kwh
    from ({_DAYS}) left join daily_balance using (site, asset, day)
)"""
DAILY_VIEWS = " ".join([*(kind.daily.name for kind in _COMPARED), "daily_balance"])


def by_problem(episodes: Iterable[Row], prefer_open: bool = False) -> list[Row]:
    """One row for each problem of these rows of FAULTS, in the order of their first episodes.

    It is the row of the gravest and latest episode, with the assets, count and loss of them all.
    With `prefer_open`, an open episode comes before any that has ended.
    """
    problems: dict[str, list[Row]] = {}
    for episode in episodes:
        problems.setdefault(episode["problem_id"], []).append(episode)
    return [_as_one(problem, prefer_open) for problem in problems.values()]


def worth(row: Row) -> Money | None:
    """Of the lost energy in a row of `faults` or `daily_losses`."""
    return money(row["lost_money"], row["currency"])


def _as_one(problem: Sequence[Row], prefer_open: bool) -> Row:
    shown = max(
        problem,
        key=lambda e: (
            prefer_open and e["ended_at"] is None,
            SEVERITIES.index(e["severity"]),
            not e["loss_included_in"],
            e["stop"],
            e["start"],
        ),
    )
    ids = {episode["id"] for episode in problem}
    losing = [e for e in problem if e["lost_kwh"] is not None and e["loss_included_in"] not in ids]
    return shown | {
        "assets": sorted({name.partition(".")[0] for e in problem for name in e["subjects"]}),
        "episodes": len(problem),
        "first_start": min(episode["start"] for episode in problem),
        "lost_kwh": sum(episode["lost_kwh"] for episode in losing) if losing else None,
        "worth": total(map(worth, losing)),
        "open": any(episode["ended_at"] is None for episode in problem),
    }


@dataclass(frozen=True)
class Page:
    template: str
    title: str
    values: dict[str, Any] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    # Whether it shows the present, and so refreshes itself.
    live: bool = False
