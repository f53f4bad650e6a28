"""Validates batches with Great Expectations before they are published.

It is given every row of a daily table, and decides which days are suspect. Of the far more
numerous samples it is shown only the rows that decide a check. An expectation costs 10 ms however
few rows it sees, so the batches of many sites are validated at once.
"""

import logging
import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunlake.lake.schema import Consequence, Table
from sunlake.quality import findings
from sunlake.quality.suites import Bound, Check, suite
from sunlake.timeline import Array, Mask


@dataclass(frozen=True)
class Extract:
    """What Great Expectations is shown of one asset's batch."""

    table: Table
    rows: pa.Table
    # Of the whole batch.
    length: int
    empty: frozenset[str]
    # The days with a sample that is physically impossible.
    suspect_days: frozenset[date] = frozenset()
    # How many samples each day has. It is counted only where one is out of range.
    samples_by_day: Mapping[date, int] = field(default_factory=dict)
    # Each of these has a column of limits in `rows`.
    bounds: tuple[Bound, ...] = ()
    # The expectations that sunlake.yaml has for this asset.
    own: tuple[Check, ...] = ()


@dataclass(frozen=True)
class Result:
    """One expectation on one batch, or on a day that fails it, as in the `validations` view."""

    expectation: str
    column_name: str | None
    blocking: bool
    success: bool
    rows_checked: int
    rows_unexpected: int | None
    detail: str | None
    # The day that it makes suspect, or whose samples it does.
    day: date | None = None


@dataclass(frozen=True)
class Verdict:
    """One expectation on all the batches that share it."""

    check: Check
    # As Great Expectations gives it.
    original: Any
    # By each batch's place among the extracts.
    results: dict[int, list[Result]]


def _marked(batch: pa.Table, suspect: Mask) -> pa.Table:
    if not suspect.any():
        return batch
    quality = pc.if_else(suspect, "suspect", batch["quality"].cast(pa.string()))
    place = batch.column_names.index("quality")
    return batch.set_column(place, "quality", quality.dictionary_encode())


def with_suspect_days(batch: pa.Table, days: Collection[date]) -> pa.Table:
    if not days:
        return batch
    return _marked(batch, np.isin(batch["day"].to_numpy(), np.array(list(days), "datetime64[D]")))


def _empty_columns(batch: pa.Table) -> frozenset[str]:
    return frozenset(name for name in batch.column_names if batch[name].null_count == len(batch))


def whole(
    table: Table, batch: pa.Table, limits: Mapping[Bound, Array], own: Sequence[Check]
) -> Extract:
    """All of an asset's days, beside the limits that physics sets for each."""
    for bound, values in limits.items():
        batch = batch.append_column(bound.name, pa.array(values, mask=np.isnan(values)))
    empty = _empty_columns(batch)
    return Extract(table, batch, len(batch), empty, bounds=tuple(limits), own=tuple(own))


def extract(table: Table, batch: pa.Table) -> tuple[pa.Table, Extract]:
    """The samples with those out of range marked as suspect, and the rows that decide the checks.

    Those are each checked column's least and greatest row, and any row that looks wrong.
    """
    empty = _empty_columns(batch)
    deciding, suspect, impossible = np.zeros((3, len(batch)), bool)
    moments = batch[table.key[-1]].to_numpy()
    if not (moments[1:] > moments[:-1]).all() or np.isnat(moments[0]):
        _, place, count = np.unique(moments, return_inverse=True, return_counts=True)
        deciding |= (count[place] > 1) | np.isnat(moments)
    deciding[0] = True
    for check in suite(table):
        if not (check.column and check.range) or check.column in empty:
            continue
        values, (low, high) = batch[check.column].to_numpy(), check.range
        ends = [np.nanargmin(values), np.nanargmax(values)]
        deciding[ends] = True
        if float(values[ends[0]]) < low or float(values[ends[1]]) > high:
            outside = (values < np.float64(low)) | (values > np.float64(high))
            deciding |= outside
            suspect |= outside & (not check.blocking)
            consequence = table.column(check.column).if_implausible
            impossible |= outside & (consequence is Consequence.SUSPECT_DAY)
    days = frozenset(
        batch["day"].filter(impossible).unique().to_pylist() if impossible.any() else ()
    )
    counts = batch["day"].value_counts().to_pylist() if suspect.any() else []
    by_day = {count["values"]: count["counts"] for count in counts}
    shown = batch.take(np.flatnonzero(deciding))
    return _marked(batch, suspect), Extract(table, shown, len(batch), empty, days, by_day)


def validate(extracts: Sequence[Extract]) -> list[list[Result]]:
    """For each, the results of every expectation that it could fail."""
    results: list[list[Result]] = [[] for _ in extracts]
    for verdict in verdicts(extracts):
        for place, of_batch in verdict.results.items():
            results[place] += of_batch
    return results


def verdicts(extracts: Sequence[Extract]) -> Iterator[Verdict]:
    alike: dict[tuple[Table, tuple[str, ...]], dict[int, Extract]] = defaultdict(dict)
    for place, excerpt in enumerate(extracts):
        alike[excerpt.table, tuple(excerpt.rows.column_names)][place] = excerpt
    for group in alike.values():
        yield from _Stack(group).verdicts()


@cache
def library() -> tuple[Any, Any]:
    """Great Expectations, which takes seconds to import, and its source of batches."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    import great_expectations

    gx: Any = great_expectations
    context = gx.get_context(mode="ephemeral")
    context.enable_analytics(False)
    context.variables.progress_bars = {"globally": False}
    frames = context.data_sources.add_pandas("sunlake").add_dataframe_asset("tables")
    return gx, frames.add_batch_definition_whole_dataframe("batch")


@lru_cache(maxsize=256)
def _expectations(name: str, checks: tuple[Check, ...]) -> Any:
    gx, _ = library()
    expectations = [
        getattr(gx.expectations, check.expectation.title().replace("_", ""))(
            **{key: list(v) if isinstance(v, tuple) else v for key, v in check.arguments},
            meta={"check": number},
        )
        for number, check in enumerate(checks)
    ]
    return gx.ExpectationSuite(name, expectations)


def _could_fail(check: Check, excerpt: Extract) -> bool:
    if check.bound and check.bound.name in excerpt.empty:
        return False
    return not ((check.range or check.bound) and check.column in excerpt.empty)


class _Stack:
    """The batches of one table, one below the other."""

    def __init__(self, extracts: Mapping[int, Extract]) -> None:
        self._extracts, self._first = extracts, next(iter(extracts.values()))
        self._rows = pa.concat_tables([excerpt.rows for excerpt in extracts.values()])
        lengths = [len(excerpt.rows) for excerpt in extracts.values()]
        self._owner = np.repeat(list(extracts), lengths)
        # Times have to be unique within a batch only.
        moment = self._first.table.key[-1]
        texts = self._rows[moment].cast(pa.string()), pa.array(self._owner).cast(pa.string())
        unique = pc.binary_join_element_wise(*texts, " #").to_pandas()
        self._frame = self._rows.to_pandas().assign(**{moment: unique})

    def verdicts(self) -> Iterator[Verdict]:
        declared = {
            check: [place for place, each in self._extracts.items() if _could_fail(check, each)]
            for check in suite(self._first.table, self._first.bounds)
        }
        yield from self._judge(self._frame, {c: places for c, places in declared.items() if places})
        for chosen, checks in self._own_checks_by_rows().items():
            places = np.unique(self._owner[list(chosen)]).tolist()
            yield from self._judge(self._frame.take(chosen), dict.fromkeys(checks, places))

    def _own_checks_by_rows(self) -> dict[tuple[int, ...], list[Check]]:
        """A user's expectation is of whole days, so it waits for the day to end."""
        places: dict[Check, list[int]] = defaultdict(list)
        for place, excerpt in self._extracts.items():
            for check in excerpt.own:
                places[check].append(place)
        by_rows: dict[tuple[int, ...], list[Check]] = defaultdict(list)
        for check, owners in places.items():
            chosen = np.flatnonzero(np.isin(self._owner, owners) & self._rows["closed"].to_numpy())
            for condition in check.conditions:
                values = self._rows[condition.column].take(chosen).to_pylist()
                chosen = chosen[np.fromiter(map(condition.holds, values), bool)]
            if len(chosen):
                by_rows[tuple(chosen.tolist())].append(check)
        return by_rows

    def _judge(self, frame: Any, places: Mapping[Check, Sequence[int]]) -> Iterator[Verdict]:
        """Has each check made on the frame, and reads off its results for those batches."""
        checks = tuple(places)
        batch = library()[1].get_batch({"dataframe": frame})
        expectations = _expectations(self._first.table.name, checks)
        outcome = batch.validate(expectations, result_format="COMPLETE")
        by_number = {each.expectation_config.meta["check"]: each for each in outcome.results}
        checked = Counter(self._owner[frame.index].tolist())
        for number, check in enumerate(checks):
            original = by_number[number]
            unexpected = np.array(original.result.get("unexpected_index_list") or [], np.intp)
            failing: dict[int, list[dict[str, Any]]] = defaultdict(list)
            for at, row in zip(unexpected, self._rows.take(unexpected).to_pylist(), strict=True):
                failing[self._owner[at]].append(row)
            # A failure that names no row is one of the whole table.
            whole_table = None if original.success or failing else findings.of_table(original)
            results = {}
            for place in places[check]:
                excerpt = self._extracts[place]
                count = checked[place] if check in excerpt.own else excerpt.length
                results[place] = _results(check, excerpt, count, failing[place], whole_table)
            yield Verdict(check, original, results)


def _results(
    check: Check,
    excerpt: Extract,
    checked: int,
    failing: list[dict[str, Any]],
    whole_table: str | None,
) -> list[Result]:
    about = check.expectation, check.column, check.blocking
    if not failing:
        return [Result(*about, not whole_table, checked, 0 if check.column else None, whole_table)]
    if check.blocking:
        return [Result(*about, False, checked, len(failing), findings.of_batch(check, failing))]
    by_day: dict[date, list[dict[str, Any]]] = defaultdict(list)
    for row in failing:
        by_day[row["day"]].append(row)
    results = []
    for day, rows in by_day.items():
        detail = findings.of_day(check, excerpt.table, rows)
        count = excerpt.samples_by_day.get(day, 1)
        results.append(Result(*about, False, count, len(rows), detail, day))
    return results
