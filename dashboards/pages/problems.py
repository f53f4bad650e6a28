"""The problems of all sites or of one, the most costly first."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from sunlake.dashboards.pages import Page, worth
from sunlake.dashboards.pages.paging import paging
from sunlake.dashboards.source import NotFound, Source
from sunlake.faults.engine.phrases import name_subjects
from sunlake.faults.engine.rule import CRITICAL, SEVERITIES
from sunlake.kinds.registry import RULES
from sunlake.lake.decisions import ACKNOWLEDGED, MENDED, NOT_A_FAULT
from sunlake.lake.money import Money
from sunlake.views.queries import Row
from sunlake.views.sound_sites import ask_sound_sites

PER_PAGE = 50
# Each problem comes with the episode that speaks for it: an open one, else the gravest and latest.
_PROBLEMS = """
select
    problems.* exclude (first_seen, last_seen, decided_at, back_after), episode, zone,
    epoch(first_seen) as start, epoch(last_seen) as stop, back_after is not null as is_back
from problems
inner join (
    select site, problem_id as id, arg_max(
        {'id': faults.id, 'evidence': evidence, 'severity': severity},
        (
            decision is distinct from 'not_a_fault', ended_at is null,
            list_position(['info', 'warning', 'critical'], severity),
            loss_included_in is null, started_at
        )
    ) as episode
    from faults group by site, problem_id
) using (site, id)
left join (select site, timezone as zone from sites) using (site)
"""


def _is_fault(problem: Row) -> bool:
    return bool(problem["decision"] != NOT_A_FAULT)


def _is_current(problem: Row) -> bool:
    """One that has ended may well return, unless somebody has mended it."""
    may_return = problem["state"] == "quiet" and problem["decision"] != MENDED
    return _is_fault(problem) and (problem["state"] == "open" or may_return)


def _is_critical_now(problem: Row) -> bool:
    return bool(problem["state"] == "open" and problem["episode"]["severity"] == CRITICAL)


# By the word in the address: its label, and which problems it lists.
FILTERS: dict[str, tuple[str, Callable[[Row], bool]]] = {
    "current": ("Current", _is_current),
    "open": ("Open", lambda problem: problem["state"] == "open" and _is_fault(problem)),
    CRITICAL: ("Critical now", _is_critical_now),
    "quiet": ("Quiet", lambda problem: problem["state"] == "quiet" and _is_fault(problem)),
    ACKNOWLEDGED: ("Acknowledged", lambda problem: problem["decision"] == ACKNOWLEDGED),
    MENDED: ("Mended", lambda problem: problem["decision"] == MENDED),
    NOT_A_FAULT: ("Not a fault", lambda problem: not _is_fault(problem)),
    "closed": ("Closed", lambda problem: problem["state"] == "closed" and _is_fault(problem)),
    "all": ("All", lambda _: True),
}


def _read(source: Source, sites: Sequence[str]) -> tuple[list[Row], list[Row], list[Row]]:
    """The problems, what has been declared not to be a fault, and the maintenance going on."""
    with source.open("problems faults sites decisions maintenance", sites) as lake:
        problems = lake.rows(_PROBLEMS)
        accepted = lake.rows(
            """select site, id, kinds, subjects, note from decisions
            where action = 'not_a_fault' and undone_at is null order by site, decided_at"""
        )
        maintained = lake.rows(
            """select distinct site from maintenance
            where $now between epoch(started_at) and epoch(ended_at) order by site""",
            now=source.now,
        )
    return problems, accepted, maintained


def _group(problem: Row) -> str:
    """Only the problems of one group can be ranked against each other."""
    if not problem["lost_kwh"]:
        return "No loss is known"
    return f"Priced in {problem['currency']}" if problem["worth"] else "Without a price"


def by_cost(problems: Sequence[Row]) -> list[Row]:
    """By money within each currency, then by energy, then by urgency.

    No exchange rate is known, so the currencies follow each other by the energy lost in them.
    """
    rows: list[Row] = [problem | {"worth": worth(problem)} for problem in problems]
    energy: dict[str, float] = defaultdict(float)
    for row in rows:
        row["group"] = _group(row)
        energy[row["group"]] += row["lost_kwh"] or 0

    def rank(row: Row) -> tuple[object, ...]:
        group = not row["lost_kwh"], not row["worth"], -energy[row["group"]], row["group"]
        cost = -(row["lost_money"] or 0), -(row["lost_kwh"] or 0)
        urgency = row["state"] != "open", -SEVERITIES.index(row["severity"]), -row["start"]
        return *group, *cost, *urgency, row["site"], row["id"]

    return sorted(rows, key=rank)


def _totals(problems: Sequence[Row]) -> Row:
    losing = [problem for problem in problems if problem["lost_kwh"]]
    amounts: dict[str, float] = {}
    for amount, currency in (problem["worth"] for problem in losing if problem["worth"]):
        amounts[currency] = amounts.get(currency, 0) + amount
    return {
        "problems": len(problems),
        "sites": len({problem["site"] for problem in problems}),
        "kwh": sum(problem["lost_kwh"] for problem in losing) if losing else None,
        "money": [Money(amount, currency) for currency, amount in amounts.items()],
        "unpriced_kwh": sum(problem["lost_kwh"] for problem in losing if not problem["worth"]),
        "unknown": len(problems) - len(losing),
    }


def _in_words(accepted: Row) -> Row:
    titles = [RULES[kind].title if kind in RULES else kind for kind in accepted["kinds"]]
    return accepted | {"title": "; ".join(titles), "about": name_subjects(accepted["subjects"])}


def problems(source: Source, site: str = "", state: str = "", page: str = "1") -> Page:
    place, state = source.site(site) if site else None, state or "current"
    if state not in FILTERS:
        raise NotFound(f'"{state}" is none of the states {", ".join(FILTERS)}.')
    sites = [site] if site else list(source.settings.sites)
    (found, accepted, maintained), damaged = ask_sound_sites(sites, partial(_read, source))
    listed = by_cost(list(filter(FILTERS[state][1], found)))
    pages = paging(len(listed), PER_PAGE, page)
    counts = {name: sum(map(lists, found)) for name, (_, lists) in FILTERS.items()}
    counts[NOT_A_FAULT] = counts[NOT_A_FAULT] or len(accepted)
    values = {
        "site": place,
        "state": state,
        "filters": [(name, label, counts[name]) for name, (label, _) in FILTERS.items()],
        "problems": listed[pages.shown],
        "paging": pages,
        "totals": _totals(listed),
        "is_grouped": len({problem["group"] for problem in listed}) > 1,
        # Harm, such as frost or a boiling tank, loses no energy and so ranks last.
        "urgent": [p for p in listed if _is_critical_now(p) and not p["lost_kwh"]],
        "accepted": list(map(_in_words, accepted)) if state == NOT_A_FAULT else [],
        "maintained": [row["site"] for row in maintained],
        "damaged": damaged,
        "has_any": bool(found),
        "providers": source.weather_providers(
            {p["site"] for p in listed[pages.shown] if p["lost_kwh"]}
        ),
    }
    return Page("problems.html", f"{site}, problems" if site else "Problems", values, live=True)
