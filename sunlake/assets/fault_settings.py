"""What a site and each of its assets may say about faults: limits, and times of maintenance."""

from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from sunlake.settings import Settings, listed, problem
from sunlake.zones import time_zone


def _moment(given: Any) -> Any:
    try:
        text = str(given).strip()
        moment = date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(
            f'is "{given}", which is not a date or a time such as 2026-05-01 or 2026-05-01 08:30.'
        ) from None
    if not 1970 <= moment.year <= 2200:
        raise ValueError(f'is "{given}", which is not in the years 1970 to 2200.')
    return moment


Moment = Annotated[Any, BeforeValidator(_moment)]


class Maintenance(Settings):
    """In local time, unless an offset is given. A date stands for that whole day."""

    start: Moment
    end: Moment = None
    note: str | None = None
    # The plant or its sensors will differ afterwards, so earlier days are no guide.
    relearn: bool = False

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end is None and isinstance(self.start, datetime):
            raise problem(("start",), "has a time of day, so the period also needs an `end`.")
        start, end = self.seconds("UTC")
        if end <= start:
            raise problem(("end",), "is not after the start.")
        return self

    def seconds(self, zone: str) -> tuple[float, float]:
        def at(moment: date, days_later: int) -> float:
            if not isinstance(moment, datetime):
                moment = datetime.combine(moment + timedelta(days_later), time())
            return moment.replace(tzinfo=moment.tzinfo or time_zone(zone)).timestamp()

        return at(self.start, 0), at(self.end or self.start, 1)


class FaultSettings(Settings):
    # For each kind of fault, on, off or its limits. The site checks them against the rules.
    faults: dict[str, Any] = Field(default_factory=dict)
    maintenance: Annotated[tuple[Maintenance, ...], BeforeValidator(listed)] = ()
