"""Validates a batch with Great Expectations before it is published."""

import logging
import os
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunlake.lake.tables import Table
from sunlake.quality.suites import Check, suite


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
        for number, check in enumerate(suite(table, empty))
    ]
    return gx.ExpectationSuite(table.name, wanted)


def validate(table: Table, batch: pa.Table) -> tuple[pa.Table, list[Result]]:
    """The batch with its odd rows marked as suspect, and each expectation's result."""
    _, batches = _library()
    empty = frozenset(name for name in table.columns if batch[name].null_count == len(batch))
    outcome = batches.get_batch({"dataframe": batch.to_pandas()}).validate(
        _expectations(table, empty), result_format="COMPLETE"
    )
    checks, results = suite(table, empty), []
    suspect = np.zeros(len(batch), bool)
    for found in sorted(outcome.results, key=lambda each: each.expectation_config.meta["check"]):
        check = checks[found.expectation_config.meta["check"]]
        if not check.blocking:
            suspect[found.result.get("unexpected_index_list") or []] = True
        results.append(
            Result(
                found.expectation_config.type,
                check.arguments.get("column"),
                check.blocking,
                bool(found.success),
                len(batch),
                found.result.get("unexpected_count"),
                None if found.success else _detail(check, found.result),
            )
        )
    if suspect.any():
        quality = pc.if_else(suspect, "suspect", batch["quality"].cast(pa.string()))
        place = batch.column_names.index("quality")
        batch = batch.set_column(place, "quality", quality.dictionary_encode())
    return batch, results


def _detail(check: Check, result: dict[str, Any]) -> str:
    found = result.get("partial_unexpected_list", [])[:3]
    if "min_value" in check.arguments and found:
        low, high = check.arguments["min_value"], check.arguments["max_value"]
        wanted = f"at least {low:g}" if high is None else f"{low:g} to {high:g}"
        return f"expected {wanted}, found {', '.join(f'{value:.4g}' for value in found)}"
    return (
        f"found {', '.join(map(str, found or result.get('observed_value') or ['no such column']))}"
    )
