"""Great Expectations' Data Docs for the stored daily figures, as pages that fetch nothing.

The library renders the results. Its own page frame loads scripts, styles and a logo from other
hosts, so templates/data_docs.html stands in for that.
"""

import html
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from sunlake.config.loading import Config
from sunlake.errors import SunlakeError
from sunlake.kinds.bounds import BOUNDS
from sunlake.kinds.registry import KIND_NAMED
from sunlake.lake import rows
from sunlake.lake.opening import open_lake
from sunlake.lake.schema import Table
from sunlake.lake.transaction import Transaction
from sunlake.pipeline.compute import Batch
from sunlake.pipeline.validating import Span, daily_extract
from sunlake.quality import gate
from sunlake.quality.suites import Check
from sunlake.timeline import day_number

_MOST_LISTED = 500
_SIGNATURE = '<meta name="generator" content="sunlake data-docs">'
# The library escapes some of the text that it is given, and takes some as markup or as a template.
# So it never sees these characters: each has a stand-in from Unicode's private use area.
_MARKUP = "<>&\"'$"
_HIDDEN = {ord(letter): 0x10FF00 + ord(letter) for letter in _MARKUP}
_SHOWN = {stand_in: html.escape(chr(letter)) for letter, stand_in in _HIDDEN.items()}


@dataclass(frozen=True)
class Summary:
    view: str
    rows: int
    expectations: int
    failed: int
    # The day, the site and the finding of each failure, the latest first.
    failures: list[tuple[date, str, str]]


def write(config: Config, names: Sequence[str], span: Span, folder: Path) -> list[Summary]:
    """Validates the stored days under the present settings. The lake is not changed."""
    earlier = _earlier_pages(folder)
    stored = _stored(config, names, span)
    if not stored:
        raise SunlakeError("There are no daily figures to validate. `sunlake run` computes them.")
    pages, summaries = dict[str, str](), []
    for table, batches in stored.items():
        sites, extracts = zip(*batches, strict=True)
        verdicts = list(gate.verdicts(extracts))
        summaries.append(_summary(table, sites, extracts, verdicts))
        pages |= _pages(summaries[-1], verdicts, sites)
    days = np.concatenate([e.rows["day"].to_numpy() for b in stored.values() for _, e in b])
    scope = {"sites": names, "first": days.min(), "last": days.max()}
    pages["index.html"] = _render("Data Docs", summaries=summaries, **scope)
    folder.mkdir(parents=True, exist_ok=True)
    for name, page in pages.items():
        (folder / name).write_text(page, "utf-8")
    for path in (path for path in earlier if path.name not in pages):
        path.unlink()
    return summaries


def _earlier_pages(folder: Path) -> list[Path]:
    """Raises rather than have a page overwrite a file of the user's."""
    names = ["index", *(table.name + end for table in BOUNDS for end in ("", "_suite"))]
    pages = [path for name in names if (path := folder / f"{name}.html").exists()]
    for path in (path for path in pages if _SIGNATURE.encode() not in path.read_bytes()):
        raise SunlakeError(f"{path} is not one of these pages. Move it, or name another folder.")
    return pages


def _stored(
    config: Config, names: Sequence[str], span: Span
) -> dict[Table, list[tuple[str, gate.Extract]]]:
    store, stored = open_lake(config.lake, create=False), defaultdict(list)
    days = range(day_number(span[0]), day_number(span[1]) + 1)
    for name in names:
        site, snapshot = config.site(name), Transaction(store, name)
        for table in BOUNDS:
            for (asset,), of_asset in rows.groups(snapshot.read_days(table, days), ["asset"]):
                firsts = [date.min]
                if asset is not None:
                    # Until the next run, the lake may hold days of an asset that is gone.
                    kind = KIND_NAMED.get(site.assets[asset].kind) if asset in site.assets else None
                    if not kind or kind.daily is not table:
                        continue
                    firsts = [first for first, _ in site.assets[asset].eras]
                starts = [day_number(first) for first in firsts]
                era = np.searchsorted(starts, rows.days(table, of_asset), "right")
                for number in np.unique(era):
                    batch = Batch(table, asset, of_asset.filter(era == number))
                    stored[table].append((name, daily_extract(site, batch)))
    return stored


def _summary(
    table: Table,
    sites: Sequence[str],
    extracts: Sequence[gate.Extract],
    verdicts: Sequence[gate.Verdict],
) -> Summary:
    failures = [
        (result.day or date.max, sites[place], str(result.detail))
        for verdict in verdicts
        for place, results in verdict.results.items()
        for result in results
        if not result.success
    ]
    failed = sum(not verdict.original.success for verdict in verdicts)
    checked = sum(excerpt.length for excerpt in extracts)
    return Summary(table.name, checked, len(verdicts), failed, sorted(failures, reverse=True))


def _description(check: Check, sites: Sequence[str]) -> str | None:
    """For those that the library would describe without their reason, or their condition."""
    if check.bound:
        return f"{check.column} must be {check.wanted} each day's bound. {check.reason}"
    if check.reason:
        subject = " and ".join(check.columns)
        return f"{subject}: expected {check.wanted}, at {', '.join(sites)}. {check.reason}"
    return None


def _hidden(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _hidden(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_hidden(inner) for inner in value]
    return value.translate(_HIDDEN) if isinstance(value, str) else value


def _results(verdicts: Sequence[gate.Verdict], sites: Sequence[str]) -> Iterator[Any]:
    from great_expectations.core import ExpectationValidationResult
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    for verdict in verdicts:
        names = list(dict.fromkeys(sites[place] for place in verdict.results))
        names[5:] = [f"{len(names) - 5:,} more"] * (len(names) > 5)
        check, original = verdict.check, verdict.original
        configuration = ExpectationConfiguration(
            check.expectation,
            _hidden(dict(original.expectation_config.kwargs)),
            description=_hidden(_description(check, names)),
        )
        # The failing rows are listed with their days, in place of the library's bare values.
        counts = {key: value for key, value in original.result.items() if "list" not in key}
        counts.pop("partial_unexpected_counts", None)
        counts.pop("unexpected_index_query", None)
        yield ExpectationValidationResult(original.success, configuration, _hidden(counts))


def _pages(
    summary: Summary, verdicts: Sequence[gate.Verdict], sites: Sequence[str]
) -> dict[str, str]:
    from great_expectations.core import ExpectationSuite, ExpectationSuiteValidationResult
    from great_expectations.render.renderer import page_renderer

    renderer: Any = page_renderer
    view, results = summary.view, list(_results(verdicts, sites))
    statistics = {
        "evaluated_expectations": summary.expectations,
        "successful_expectations": summary.expectations - summary.failed,
        "unsuccessful_expectations": summary.failed,
    }
    about: Any = {"batch_spec": {"data_asset_name": view}, "run_id": {"run_name": view}}
    outcome = ExpectationSuiteValidationResult(
        not summary.failed, results, view, statistics=statistics, meta=about
    )
    suite = ExpectationSuite(view, [result.expectation_config for result in results])
    sections = _sections(renderer.ValidationResultsPageRenderer().render(outcome))
    page = _render(f"Validation of {view}", sections=sections, summary=summary)
    suite_sections = _sections(renderer.ExpectationSuitePageRenderer().render(suite))
    return {
        # The library expects its pages in nested folders.
        f"{view}.html": page.replace(f"../../../../expectations/{view}", f"{view}_suite"),
        f"{view}_suite.html": _render(f"Expectations of {view}", sections=suite_sections),
    }


def _sections(document: Any) -> list[dict[str, Any]]:
    """Without the folded blocks, which need a script and hold only the library's own settings."""
    sections: list[dict[str, Any]] = document.to_json_dict()["sections"]
    for section in sections:
        blocks = section["content_blocks"]
        section["content_blocks"] = [b for b in blocks if b["content_block_type"] != "collapse"]
    return sections


def _render(title: str, **values: Any) -> str:
    from great_expectations.render.view.view import DefaultJinjaPageView

    templates = str(files("sunlake.dashboards") / "templates")
    template = DefaultJinjaPageView(custom_views_directory=templates).env.get_template(
        "data_docs.html"
    )
    page: str = template.render(title=title, most_listed=_MOST_LISTED, **values)
    return page.translate(_SHOWN)
