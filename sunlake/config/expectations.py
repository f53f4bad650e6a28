"""The `expectations` of sunlake.yaml: a user's own checks of the daily views.

They have the names and arguments of Great Expectations, but are checked here without it, since it
takes seconds to import.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sunlake.assets.asset import Asset
from sunlake.assets.irradiance import sky_tables
from sunlake.errors import suggest
from sunlake.kinds.registry import KIND_NAMED, KINDS
from sunlake.lake.schema import Table
from sunlake.quality.conditions import Condition, Value, comparisons
from sunlake.quality.suites import A_OVER_B, BETWEEN, Check
from sunlake.settings import Settings, Text, below, listed, problem

VIEWS = {table.name: table for table in (sky_tables.DAILY, *(kind.daily for kind in KINDS))}

_IN_SET, _NOT_IN_SET = "expect_column_values_to_be_in_set", "expect_column_values_to_not_be_in_set"
_NULL, _NOT_NULL = "expect_column_values_to_be_null", "expect_column_values_to_not_be_null"
_EQUAL = "expect_column_pair_values_to_be_equal"
# The expectations that judge each row by itself: the arguments that each needs, and may have.
ARGUMENTS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    BETWEEN: (("column",), ("min_value", "max_value", "strict_min", "strict_max")),
    _IN_SET: (("column", "value_set"), ()),
    _NOT_IN_SET: (("column", "value_set"), ()),
    _NULL: (("column",), ()),
    _NOT_NULL: (("column",), ()),
    A_OVER_B: (("column_A", "column_B"), ("or_equal", "ignore_row_if")),
    _EQUAL: (("column_A", "column_B"), ("ignore_row_if",)),
}
_SHARED = {"type", "row_condition", "description", "sites", "assets"}
_ACROSS_ROWS = re.compile(
    r"expect_(table_row|compound|column_(distinct|kl|max|mean|median|min|most|proportion|quantile"
    r"|stdev|sum|unique|value_z|values_to_be_(unique|increasing|decreasing)|values_to_not_be_outl))"
)
_ONE_DAY = (
    "A run sees only the days that changed, so its verdict would depend on how the readings arrived"
)
_NOT_FIGURES = {
    "site": "Narrow the expectation with `sites`.",
    "asset": "Narrow the expectation with `assets`.",
    "quality": "The expectations decide it. Use coverage to leave out partial days.",
    "closed": "Only days that have ended are judged.",
}


def _supported(given: str) -> str:
    """Takes the name of the class as well, such as ExpectColumnValuesToBeBetween."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=.)(?=[A-Z][a-z])", "_", given).lower()
    if name in ARGUMENTS:
        return name
    if _ACROSS_ROWS.match(name):
        raise ValueError(
            f'is "{given}", which judges many days together. {_ONE_DAY}. Use one that judges each'
            f" day, such as {BETWEEN}, or a query of the view."
        )
    raise ValueError(f'is "{given}", which sunlake does not offer. {suggest(name, ARGUMENTS)}')


class Expectation(Settings):
    type: Annotated[str, AfterValidator(_supported)]
    column: str | None = None
    column_A: str | None = None
    column_B: str | None = None
    min_value: float | None = None
    max_value: float | None = None
    strict_min: bool = False
    strict_max: bool = False
    value_set: Annotated[tuple[str, ...], BeforeValidator(listed), Field(min_length=1)] = ()
    or_equal: bool = False
    ignore_row_if: Literal["both_values_are_missing", "either_value_is_missing", "neither"] = (
        "either_value_is_missing"
    )
    row_condition: Text | None = None
    description: str = ""
    sites: Annotated[tuple[str, ...], BeforeValidator(listed), Field(min_length=1)] = ()
    assets: Annotated[tuple[str, ...], BeforeValidator(listed), Field(min_length=1)] = ()

    @model_validator(mode="before")
    @classmethod
    def _as_great_expectations_writes_it(cls, given: Any) -> Any:
        """In its own files, the arguments stand under `kwargs`."""
        if not isinstance(given, dict):
            return given
        if isinstance(arguments := given.get("kwargs"), dict):
            for key in arguments.keys() & given.keys():
                raise problem(("kwargs", key), "is given twice.")
            given = {key: value for key, value in given.items() if key != "kwargs"} | arguments
        if isinstance(given.get("type"), str):
            # Its arguments mean nothing if the expectation itself is not on offer.
            try:
                _supported(given["type"])
            except ValueError as error:
                raise problem(("type",), str(error)) from None
        if "mostly" in given:
            raise problem(("mostly",), f"is a share of many days. {_ONE_DAY}. Leave it out.")
        return given

    @model_validator(mode="after")
    def _arguments_fit_the_type(self) -> Self:
        needed, optional = ARGUMENTS[self.type]
        for key in sorted(self.model_fields_set - {*_SHARED, *needed, *optional}):
            known = ", ".join((*needed, *optional))
            raise problem((key,), f"is not an argument of {self.type}, which takes {known}.")
        for key in (key for key in needed if key not in self.model_fields_set):
            raise problem((key,), "is missing.")
        low, high = self.min_value, self.max_value
        if self.type == BETWEEN and low is None and high is None:
            raise ValueError("needs a min_value or a max_value.")
        if low is not None and high is not None and low > high:
            raise problem(("min_value",), "is above max_value.")
        return self

    def check(self, table: Table) -> Check:
        """Raises if it does not fit the table's columns."""
        needed, optional = ARGUMENTS[self.type]
        arguments: dict[str, Any] = {}
        for key in (key for key in (*needed, *optional) if getattr(self, key) is not None):
            try:
                arguments[key] = self._argument(table, key)
            except ValueError as error:
                raise problem((key,), str(error)) from None
        try:
            conditions = tuple(_conditions(table, self.row_condition))
        except ValueError as error:
            raise problem(("row_condition",), str(error)) from None
        where = f" where {self.row_condition}" if conditions else ""
        return Check(
            self.type,
            tuple(arguments.items()),
            tuple(arguments[key] for key in needed if key.startswith("column")),
            wanted=self._wanted() + where,
            reason=self.description or "That is one of the expectations in sunlake.yaml.",
            conditions=conditions,
        )

    def _argument(self, table: Table, key: str) -> Any:
        given = getattr(self, key)
        if key == "value_set":
            return tuple(_value(table, str(self.column), text) for text in given)
        if key.startswith("column"):
            holds = table.types[_column(table, given)]
            if holds == "date":
                raise ValueError('is "day", which is not a figure. A row_condition can use it.')
            if holds == "label" and self.type in (BETWEEN, A_OVER_B, _EQUAL):
                raise ValueError(f'is "{given}", which holds text. Use {_IN_SET}.')
        return given

    def _wanted(self) -> str:
        ends = (
            ("more than" if self.strict_min else "at least", self.min_value),
            ("less than" if self.strict_max else "at most", self.max_value),
        )
        return {
            BETWEEN: " and ".join(f"{words} {end:.12g}" for words, end in ends if end is not None),
            _IN_SET: " or ".join(self.value_set),
            _NOT_IN_SET: "anything but " + " or ".join(self.value_set),
            _NULL: "no value",
            _NOT_NULL: "a value",
            A_OVER_B: f"the first to be {'at least' if self.or_equal else 'above'} the second",
            _EQUAL: "them to be equal",
        }[self.type]


def _column(table: Table, name: str) -> str:
    if name in _NOT_FIGURES:
        raise ValueError(f'names "{name}", which is not a figure. {_NOT_FIGURES[name]}')
    if name not in table.types:
        hint = suggest(name, (known for known in table.types if known not in _NOT_FIGURES))
        raise ValueError(f'names "{name}", which is not a column of {table.name}. {hint}')
    return name


def _value(table: Table, column: str, text: str) -> Value:
    if (holds := table.types[column]) == "label":
        return text
    try:
        if holds == "date":
            return date.fromisoformat(text)
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    wanted = "dates such as 2026-05-01" if holds == "date" else "numbers"
    raise ValueError(f'has "{text}", but {column} holds {wanted}.')


def _conditions(table: Table, text: str | None) -> Iterator[Condition]:
    for column, sign, value in comparisons(text) if text else ():
        yield Condition(_column(table, column), sign, _value(table, column, value))


ByView = dict[str, Annotated[tuple[Expectation, ...], BeforeValidator(listed)]]


def _fit_their_views(by_view: ByView) -> ByView:
    for view, expectations in by_view.items():
        if view not in VIEWS:
            hint = suggest(view, VIEWS)
            raise problem(
                (view,), f"is not the daily view of the sky or of a kind of asset. {hint}"
            )
        for number, expectation in enumerate(expectations):
            with below(view, str(number)):
                expectation.check(VIEWS[view])
    return by_view


class WithExpectations(Settings):
    """The file as a whole, or one site. Once loaded, a site also has the file's that concern it."""

    expectations: Annotated[ByView, AfterValidator(_fit_their_views)] = Field(default_factory=dict)

    def own_checks(self, table: Table, asset: str | None) -> list[Check]:
        return [
            expectation.check(table)
            for expectation in self.expectations.get(table.name, ())
            if asset in expectation.assets or not expectation.assets
        ]


def check_names(by_view: ByView, assets_by_site: Mapping[str, Mapping[str, Asset]]) -> None:
    """Raises for a site or an asset that is not there, since nothing would be checked."""
    for view, expectations in by_view.items():
        for number, expectation in enumerate(expectations):
            place = ("expectations", view, str(number))
            for name in (name for name in expectation.sites if name not in assets_by_site):
                text = f'names "{name}", which is not a site that it can apply to.'
                raise problem((*place, "sites"), f"{text} {suggest(name, assets_by_site)}")
            known = dict.fromkeys(
                name
                for site in expectation.sites or assets_by_site
                for name in _assets_of(view, assets_by_site[site])
            )
            for name in (name for name in expectation.assets if name not in known):
                text = f'names "{name}", which is not an asset with rows in {view}.'
                raise problem((*place, "assets"), f"{text} {suggest(name, known)}")


def _assets_of(view: str, assets: Mapping[str, Asset]) -> Iterable[str]:
    for name, asset in assets.items():
        if asset.kind in KIND_NAMED and KIND_NAMED[asset.kind].daily.name == view:
            yield name


def concerning(site: str, assets: Mapping[str, Asset], *blocks: ByView) -> ByView:
    """Those that judge one of the site's rows, so that a change to others computes nothing anew."""
    chosen: ByView = {}
    for view, expectations in (entry for block in blocks for entry in block.items()):
        names = set(_assets_of(view, assets))
        for each in (each for each in expectations if site in each.sites or not each.sites):
            named = tuple(sorted(names.intersection(each.assets)))
            if view == sky_tables.DAILY.name or (named if each.assets else names):
                narrowed = each.model_copy(update={"sites": (), "assets": named})
                chosen[view] = (*chosen.get(view, ()), narrowed)
    return chosen
