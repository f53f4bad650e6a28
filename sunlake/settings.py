"""What every section of sunlake.yaml shares: strict keys, names, zones and dated changes."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import cached_property
from typing import Annotated, Any, Self
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from sunlake.errors import suggest
from sunlake.zones import zone_names

# Three times this, percent-encoded, still fits a folder name.
_NAME_BYTES = 80
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.000")


def problem(place: tuple[str, ...], text: str) -> ValidationError:
    """An error that points at a key below the model which raises it."""
    return _errors([(place, text)])


@contextmanager
def below(*place: str) -> Iterator[None]:
    """Errors that are raised within point at keys below this place."""
    try:
        yield
    except ValidationError as error:
        problems = [((*place, *detail["loc"]), describe(detail)) for detail in error.errors()]
        raise _errors(problems) from None


def _errors(problems: list[tuple[tuple[str | int, ...], str]]) -> ValidationError:
    details = [
        InitErrorDetails(
            type=PydanticCustomError("sunlake", "{text}", {"text": text}), loc=place, input=None
        )
        for place, text in problems
    ]
    return ValidationError.from_exception_data("settings", details)


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if unknown := [key for key in given if key not in cls.model_fields]:
            raise _errors([((key,), cls._unknown(key)) for key in unknown])
        for key, value in given.items():
            # A thousand days of messages must not be taken for one.
            whole = isinstance(value, str) and _THOUSANDS.fullmatch(value)
            if whole and cls.model_fields[key].annotation in (int, int | None):
                either = f"{value.replace('.', '')} or {value.removesuffix('.000')}"
                raise problem((key,), f'is "{value}", which could be {either}. Write one of them.')
        # A key with nothing after it is the same as no key.
        return {key: value for key, value in given.items() if value is not None}

    @classmethod
    def _unknown(cls, key: str) -> str:
        if (joined := re.fullmatch(r"(\w+)\s*[:= ]\s*(.+)", key)) and joined[1] in cls.model_fields:
            return f"is read as one key. Write `{joined[1]}: value`, with a colon and a space."
        return f"is not a known key. {suggest(key, cls.model_fields)}"


class Dated(Settings):
    """Settings of which some may be replaced from a local date on."""

    changes: dict[date, dict[str, Any]] = Field(default_factory=dict)

    @field_validator("changes", mode="before")
    @classmethod
    def _by_day(cls, given: Any) -> Any:
        """Left to itself, pydantic takes a number for seconds since 1970."""
        if not isinstance(given, dict):
            return given
        by_day = {}
        for key, change in given.items():
            try:
                moment = datetime.fromisoformat(str(key))
            except ValueError:
                moment = None
            if moment is None or moment.time() != time():
                raise problem((str(key),), "should be a valid date, such as 2026-05-01.")
            if moment.date() in by_day:
                raise problem((str(key),), "is given twice.")
            by_day[moment.date()] = change
        return by_day

    @cached_property
    def eras(self) -> list[tuple[date, Self]]:
        """The settings in force from each date, oldest first."""
        eras = [(date.min, self)]
        given = {key: getattr(self, key) for key in self.model_fields_set - {"changes"}}
        for day, change in sorted(self.changes.items()):
            place = ("changes", day.isoformat())
            for fixed in {"kind", "changes", "maintenance", "renamed_from"} & change.keys():
                raise problem((*place, fixed), "cannot change from a date.")
            given |= change
            with below(*place):
                eras.append((day, self.model_validate(given)))
        return eras

    def on(self, day: date) -> Self:
        return next(settings for first, settings in reversed(self.eras) if first <= day)

    @model_validator(mode="after")
    def _changes_are_valid(self) -> Self:
        _ = self.eras
        return self


def describe(error: Any) -> str:
    """One of pydantic's errors as the rest of a sentence that starts with the key."""
    if error["type"] == "missing":
        return "is missing."
    if error["type"] in ("sunlake", "value_error"):
        return str(error["msg"]).removeprefix("Value error, ")
    if error["type"] in ("model_type", "dict_type", "model_attributes_type"):
        return "should be a block of `key: value` lines."
    wanted = str(error["msg"]).removeprefix("Input ").split(", unable")[0]
    given = f', not "{error["input"]}"' if isinstance(error["input"], str) else ""
    return f"{wanted}{given}. {_advice(error)}".strip()


def _advice(error: Any) -> str:
    """For the ways in which people write a number or a switch."""
    key, text = str(error["loc"][-1]) if error["loc"] else "", str(error["input"]).strip()
    if error["type"] == "bool_parsing":
        return "Write true or false."
    if error["type"] in ("float_parsing", "int_parsing"):
        if re.match("[\u2010-\u2015\u2212]", text):
            return "Write the minus as a plain -."
        if re.fullmatch(r"[+-]?\d+([,' ]\d+)+(\.\d+)?", text):
            return "Write decimals with a point, and thousands without a mark."
        if key in ("latitude", "longitude"):
            return "Write one number in decimal degrees, negative for south and west."
        if re.fullmatch(r"[+-]?[\d.,]*\d\s*%", text):
            return "Leave out the %. Where a fraction is wanted, 30 % is 0.3."
        if re.fullmatch(r"[+-]?[\d.,]*\d\s*(°|[^\W\d])\D*[23]?", text):
            return "Write the number alone, converted to the key's own unit."
    return "North is 0, east 90, south 180 and west 270." if key.endswith("azimuth") else ""


def _site_name(name: str) -> str:
    if not name or name != name.strip() or name.startswith("_"):
        raise ValueError("is not a usable name: it is empty, has outer spaces or starts with _.")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError("is not a usable name: it holds a control character.")
    if len(name.encode()) > _NAME_BYTES:
        raise ValueError(f"is too long for a name: the limit is {_NAME_BYTES} bytes.")
    return name


def _part_name(name: str) -> str:
    if "." in name:
        raise ValueError("is not a usable name: the dot is taken, as in asset.quantity.")
    return _site_name(name)


def _zone(name: str) -> str:
    if name in zone_names() or name in available_timezones():
        return name
    if offset := re.fullmatch(r"(?i)(?:UTC|GMT)? ?([+-])0?(\d{1,2})(?::?00)?", name):
        fixed = f"Etc/GMT{'-' if offset[1] == '+' else '+'}{offset[2]}"
        raise ValueError(
            f'is "{name}", which is not a time zone such as Europe/Vienna. Without daylight saving,'
            f" that offset is written {fixed}, with the opposite sign."
        )
    near = [zone for zone in sorted(zone_names()) if zone.casefold().endswith(name.casefold())]
    hint = suggest(name, near or sorted(zone_names()))
    if not hint.startswith("Did"):
        hint = f'Did you mean "{near[0]}"?' if near else "A fixed UTC+1 is written Etc/GMT-1."
    raise ValueError(f'is "{name}", which is not a time zone such as Europe/Vienna. {hint}')


def listed(given: Any) -> Any:
    """A list of one may be written without its brackets."""
    return given if isinstance(given, list | tuple) else [given]


Text = Annotated[str, Field(min_length=1)]
SiteName = Annotated[str, AfterValidator(_site_name)]
Name = Annotated[str, AfterValidator(_part_name)]
Zone = Annotated[str, AfterValidator(_zone)]


class Renamable(Settings):
    """A site, an asset or a source, which takes over what is stored under its former names."""

    # It has no bearing on any figure, so it is left out of the digest of the settings.
    renamed_from: Annotated[tuple[SiteName, ...], BeforeValidator(listed)] = Field((), exclude=True)


def former_names(named: Mapping[str, Renamable]) -> dict[str, str]:
    """From each former name to the present one."""
    return {former: name for name, entry in named.items() for former in entry.renamed_from}


def check_former_names(named: Mapping[str, Renamable], section: str) -> None:
    """Raises where it would be unclear to whom the readings under a name belong."""
    heirs = former_names(named)
    for name, entry in named.items():
        for former in entry.renamed_from:
            place = (section, name, "renamed_from")
            if former in named:
                raise problem(
                    place,
                    f'is "{former}", which is still under {section}. A name can be used again once'
                    " a run has moved its readings and renamed_from is taken out.",
                )
            if heirs[former] != name:
                raise problem(place, f'is "{former}", which "{heirs[former]}" claims as well.')
