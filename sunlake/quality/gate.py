"""Validates batches with Great Expectations before they are published.

An expectation costs 10 ms, and a microsecond a value. So it is shown only the rows that decide it,
and those of many batches at once.
"""

import logging
import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunlake.lake.schema import Consequence, Table
from sunlake.quality.suites import Check, suite


@dataclass(frozen=True)
class Extract:
    """Of one batch: each checked column's least and greatest row, and any row that looks wrong."""

    table: Table
    rows: pa.Table
    # Of the whole batch.
    length: int
    empty: frozenset[str]
    # The days with a sample that is physically impossible.
    suspect_days: frozenset[date]


@dataclass(frozen=True)
class Result:
    """One expectation on one batch, in the columns of the `validations` view."""

    expectation: str
    column_name: str | None
    blocking: bool
    success: bool
    rows_checked: int
    rows_unexpected: int | None
    detail: str | None


def extract(
    table: Table, batch: pa.Table, suspect_days: Collection[date] = ()
) -> tuple[pa.Table, Extract]:
    """The batch with its odd rows marked as suspect, and what `validate` needs of it.

    The rows of `suspect_days` are marked as well.
    """
    empty = frozenset(name for name in batch.column_names if batch[name].null_count == len(batch))
    deciding, suspect, impossible = np.zeros((3, len(batch)), bool)
    if suspect_days:
        suspect = np.isin(batch["day"].to_numpy(), np.array(list(suspect_days), "datetime64[D]"))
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
    excerpt = Extract(table, batch.take(np.flatnonzero(deciding)), len(batch), empty, days)
    if suspect.any():
        quality = pc.if_else(suspect, "suspect", batch["quality"].cast(pa.string()))
        place = batch.column_names.index("quality")
        batch = batch.set_column(place, "quality", quality.dictionary_encode())
    return batch, excerpt


def validate(extracts: Sequence[Extract]) -> list[list[Result]]:
    """For each, the result of every expectation that it could fail."""
    alike: dict[tuple[Table, tuple[str, ...]], list[int]] = defaultdict(list)
    for place, excerpt in enumerate(extracts):
        alike[excerpt.table, tuple(excerpt.rows.column_names)].append(place)
    results: list[list[Result]] = [[] for _ in extracts]
    for (table, _), places in alike.items():
        for place, result in _validate(table, [extracts[place] for place in places]):
            results[places[place]].append(result)
    return results


@cache
def _library() -> tuple[Any, Any]:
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


@cache
def _expectations(table: Table, empty: frozenset[str]) -> Any:
    gx, _ = _library()
    wanted = [
        getattr(gx.expectations, check.expectation)(**check.arguments, meta={"check": number})
        for number, check in enumerate(suite(table))
        if not (check.range and check.column in empty)
    ]
    return gx.ExpectationSuite(table.name, wanted)


def _validate(table: Table, extracts: Sequence[Extract]) -> Iterator[tuple[int, Result]]:
    rows, moment = pa.concat_tables([excerpt.rows for excerpt in extracts]), table.key[-1]
    owner = np.repeat(np.arange(len(extracts)), [len(excerpt.rows) for excerpt in extracts])
    # Times have to be unique within a batch only.
    texts = rows[moment].cast(pa.string()), pa.array(owner).cast(pa.string())
    frame = rows.to_pandas().assign(
        **{moment: pc.binary_join_element_wise(*texts, " #").to_pandas()}
    )
    empty = frozenset.intersection(*(excerpt.empty for excerpt in extracts))
    batch = _library()[1].get_batch({"dataframe": frame})
    outcome = batch.validate(_expectations(table, empty), result_format="COMPLETE")
    for result in sorted(
        outcome.results, key=lambda result: result.expectation_config.meta["check"]
    ):
        check = suite(table)[result.expectation_config.meta["check"]]
        unexpected = np.array(result.result.get("unexpected_index_list") or [], np.intp)
        for place, excerpt in enumerate(extracts):
            if check.range and check.column in excerpt.empty:
                continue
            failing = unexpected[owner[unexpected] == place]
            # A failure that names no row is one of the whole table.
            success = not len(failing) if len(unexpected) else bool(result.success)
            shown = rows[check.column].take(failing[:3]).to_pylist() if len(failing) else []
            detail = (
                None if success else _detail(check, shown or result.result.get("observed_value"))
            )
            kind, count = result.expectation_config.type, len(failing) if check.column else None
            yield (
                place,
                Result(kind, check.column, check.blocking, success, excerpt.length, count, detail),
            )


def _detail(check: Check, values: list[Any] | None) -> str:
    if check.range and values:
        low, high = check.range
        wanted = f"at least {low:g}" if np.isinf(high) else f"{low:g} to {high:g}"
        return f"expected {wanted}, found {', '.join(f'{value:.4g}' for value in values)}"
    return f"found {', '.join(map(str, values or ['no such column']))}"
