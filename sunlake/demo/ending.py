"""The demo's last screen: a few figures, the most telling faults, and where to look next."""

import shlex
import textwrap
from collections.abc import Sequence
from pathlib import Path

from sunlake.demo import Plant
from sunlake.faults.engine.rule import SEVERITIES
from sunlake.kinds.registry import KIND_NAMED
from sunlake.views.queries import Lake, Row
from sunlake.wording import typeset

VIEWS = (
    "daily_energy daily_collector daily_pv power_check_verdict daily_site_energy daily_forecast"
    " problems faults"
)
WIDTH = 100
# A terminal has 24 lines, and the prompt takes one. While the demo serves, three more follow, with
# the addresses of its servers.
_LINES, _LINES_WHILE_SERVING = 23, 20

_ASSETS = """
select site, asset, kind, min(day) as first, max(day) as last, count(*) as days,
    sum(energy_kwh) as energy_kwh,
    sum(measured_kwh) filter (quality <> 'suspect')
        / nullif(sum(expected_kwh) filter (quality <> 'suspect'), 0) as energy_over_expected
from daily_energy where energy_kwh is not null
group by all having energy_over_expected is not null
"""
_PROBLEMS = """
select problems.*, arg_max(evidence, (coalesce(faults.lost_kwh, 0), started_at)) as evidence
from problems inner join faults on problems.site = faults.site and problems.id = problem_id
group by all
"""


def wrapped(text: str, indent: str = "", hanging: str = "  ") -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=indent, subsequent_indent=hanging, break_on_hyphens=False
    )


def lines(lake: Lake, plants: Sequence[Plant], config: Path, serving: bool) -> list[str]:
    origin = {plant.name: "recorded" if plant.recorded else "simulated" for plant in plants}
    assets = _assets_to_show(lake.rows(_ASSETS), origin)
    figures = [line for asset in assets for line in _figures(lake, asset, origin[asset["site"]])]
    figures += _savings(lake, origin)
    onward = _where_to_look(config, serving)

    problems, faults = lake.rows(_PROBLEMS), list[str]()
    # Two blank lines and a heading stand around the faults.
    room = (_LINES_WHILE_SERVING if serving else _LINES) - len(figures) - len(onward) - 3
    for problem in _most_telling(problems, origin):
        described = _fault(problem, origin[problem["site"]])
        if len(faults) + len(described) > room:
            break
        faults += described
    heading = f"The most telling of the {len(problems)} problems at all {len(plants)} sites:"
    return [*figures, "", heading if problems else "No fault was found.", *faults, "", *onward]


def _assets_to_show(assets: list[Row], origin: dict[str, str]) -> list[Row]:
    """One collector and one PV array: a recorded one if there is any, and then the largest."""
    assets.sort(key=lambda row: (origin[row["site"]] != "recorded", -row["energy_kwh"]))
    of_kinds = ([row for row in assets if row["kind"] == kind] for kind in ("collector", "pv"))
    return [of_kind[0] for of_kind in of_kinds if of_kind]


def _percent(share: float) -> str:
    return f"{100 * share:.1f}\N{NO-BREAK SPACE}%"


def _figures(lake: Lake, asset: Row, origin: str) -> list[str]:
    kind, names = KIND_NAMED[asset["kind"]], {"site": asset["site"], "asset": asset["asset"]}
    energy = kind.compared_energy
    assert energy is not None
    what = "collector field" if asset["kind"] == "collector" else "PV array"
    heading = f"{asset['site']}, a {origin} {what}, from {asset['first']} to {asset['last']}:"
    sentences = [
        f"It gave {asset['energy_kwh']:,.0f} kWh of {energy.form.lower()} on {asset['days']} days"
        f" with readings, and {_percent(asset['energy_over_expected'])} of the expected output."
    ]
    for day in lake.rows(
        f"""select day, {energy.column} as kwh, {energy.ratio} as ratio, irradiation_kwh_m2
        from {kind.daily.name}
        where site = $site and asset = $asset and quality = 'ok' and ratio is not null
        order by kwh desc limit 1""",
        **names,
    ):
        sentences.append(
            f"Its best day was {day['day']}: {day['kwh']:,.0f} kWh from"
            f" {day['irradiation_kwh_m2']:.1f} kWh/m². The {energy.ratio_label.lower()} was"
            f" {_percent(day['ratio'])}."
        )
    for check in lake.rows(
        """from power_check_verdict where site = $site and asset = $asset and valid_hours > 0
        order by verdict <> 'undecided' desc, formula desc limit 1""",
        **names,
    ):
        sentences.append(f"ISO 24194 power check: {_power_check(check)}")
    return [*wrapped(heading), *(line for text in sentences for line in wrapped(text, "  "))]


def _power_check(check: Row) -> str:
    if check["verdict"] == "undecided":
        return f"undecided, with {check['valid_hours']} of {check['hours_needed']} valid hours."
    return (
        f"{check['verdict']}. {check['valid_hours']} valid hours gave"
        f" {_percent(check['measured_over_estimated'])} of the estimate, and"
        f" {100 * check['safety_factor']:g} % is guaranteed."
    )


def _savings(lake: Lake, origin: dict[str, str]) -> list[str]:
    """Of the site that saved most, with the forecast for its next whole day."""
    saving = lake.rows("""
        select site, currency, sum(savings) as savings, count(*) as days from daily_site_energy
        where closed and savings is not null group by all order by savings desc limit 1
    """)
    if not saving:
        return []
    site = saving[0]["site"]
    text = "{site} ({origin}) saved {savings:,.2f} {currency} in {days} days".format(
        **saving[0], origin=origin[site]
    )
    for day in lake.rows(
        """select day, sum(expected_kwh) as kwh from daily_forecast
        where site = $site and first_hour > now()
        group by day having count(expected_kwh) = count(*) order by day limit 1""",
        site=site,
    ):
        text += f". Its forecast for {day['day']} is {day['kwh']:,.1f} kWh"
    return wrapped(f"{text}.")


def _most_telling(problems: list[Row], origin: dict[str, str]) -> list[Row]:
    """The costliest problem of a recorded site, then the gravest and costliest of the others.

    No kind of fault and no site comes twice.
    """

    def loss(problem: Row) -> float:
        return float(problem["lost_kwh"] or 0)

    ranked = sorted(problems, key=lambda p: (-SEVERITIES.index(p["severity"]), -loss(p), p["id"]))
    recorded = [problem for problem in ranked if origin[problem["site"]] == "recorded"]
    chosen = sorted(recorded, key=loss, reverse=True)[:1]
    for problem in ranked:
        if all(problem[key] != other[key] for other in chosen for key in ("kind", "site")):
            chosen.append(problem)
    return chosen


def _fault(problem: Row, origin: str) -> list[str]:
    heading = f"{problem['title']} at {problem['site']} ({origin}, {problem['severity']})"
    if problem["episodes"] > 1:
        heading += f", the worst of {problem['episodes']} episodes"
    evidence = wrapped(typeset(problem["evidence"]), "    ", "    ")
    return [*wrapped(f"{heading}:", "  "), *evidence]


def _where_to_look(config: Path, serving: bool) -> list[str]:
    config = config.resolve()
    nearby = config.relative_to(Path.cwd()) if config.is_relative_to(Path.cwd()) else config
    option = f"--config {shlex.quote(str(nearby))}"
    return [
        f"See the pages:  {'at the address below' if serving else f'sunlake dashboard {option}'}",
        f'Ask in SQL:     sunlake sql {option} "from daily_energy"',
        "Your own site:  sunlake init, as docs/tutorial.md shows",
    ]
