"""When each row of one file was measured, and what is doubtful about that."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunlake.ingest import dates, stamps, zone_names
from sunlake.ingest.feed import Feed
from sunlake.ingest.files import Remarks, Unreadable, cells, clock, date_order, stated_zone
from sunlake.ingest.files.clock import Micros, Times
from sunlake.ingest.files.data_rows import DataRows
from sunlake.ingest.files.intervals import Intervals
from sunlake.ingest.files.layout import Layout
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Order
from sunlake.ingest.stamps import DAY_US, HOUR_US, SECOND_US, Habits, Stamp
from sunlake.timeline import Mask

_ISO_DATE_LENGTH = len("2026-05-13")
_BARE_OFFSET = re.compile(r"\d ?-(\d\d?:\d\d)(?: ?[a-z(][^:]*)?$")


class Timing:
    def __init__(
        self,
        feed: Feed,
        plan: Layout,
        quantities: Collection[str],
        chunks: Callable[[], Iterable[DataRows]],
        now_us: int,
        remarks: Remarks,
    ) -> None:
        self._feed, self._plan, self._chunks = feed, plan, chunks
        self._time, self._now_us, self._remarks = feed.source.time, now_us, remarks
        texts = [plan.parts.text(row) for row in plan.sample]
        self._habits = Habits(None, feed.zone, True, self._has_ranges(texts))
        self._sample = self._to_times(pa.array(texts, pa.string()))
        readable = _readable(self._sample)
        self.intervals = Intervals(feed, plan, quantities, self._sample, readable, remarks)
        walls = self._sample.wall_us[readable]
        year = zone_names.year_of(min(max(int(walls.max(initial=0)), 0), now_us))
        self._seasons = zone_names.seasons(feed.zone, year)
        # A date names a day at the site, whatever zone the times of other files are in.
        self._zone = feed.site_zone if self.intervals.are_days else feed.zone
        needs_zone = np.isnan(self._sample.offset_s[readable]).any() and not self.intervals.are_days
        self._stated = stated_zone.find(plan, feed, year) if needs_zone else None
        if needs_zone and not (self._time.zone or self._stated) and stated_zone.is_unread(plan):
            remarks.warn(
                "speaks of a time zone in its header that was not understood, so its times were"
                f" taken as {feed.zone}. Set time.zone."
            )
        self._check_zone_column(self._sample.offset_s[readable])

    def _check_zone_column(self, offsets: np.ndarray) -> None:
        """JavaScript counts minutes west of UTC, and ISO 8601 counts east."""
        if (column := self._plan.parts.zone) is None or not len(offsets):
            return
        if offsets[0] not in self._seasons and -offsets[0] in self._seasons:
            raise Unreadable(
                f"has UTC offsets in {shown(self._plan.name(column))} with the opposite sign to"
                f" those of {self._feed.zone}. If they are right, set time.zone to their zone."
                " To ignore them, set time.field and time.format"
            )

    def _has_ranges(self, texts: list[str]) -> bool:
        """Whether 10:00-11:00 is a range: its end moves from row to row, and an offset stays."""
        plain = [stamps.plain(text) for text in texts]
        tails = {match[1]: text for text in plain if (match := _BARE_OFFSET.search(text))}
        if self._time.format or not tails:
            return False
        both = [
            (self._roughly(text, False), self._roughly(text, True), text) for text in tails.values()
        ]
        spans = [ranged.span_us for _, ranged, _ in both if ranged and ranged.span_us]
        open_ones = [(at, text) for at, ranged, text in both if at and ranged and at != ranged]
        if not spans or not open_ones:
            return bool(spans)
        if len(open_ones) < len(spans) or len(spans) > 2 or len(set(spans)) < len(spans):
            return True
        stamp, text = open_ones[0]
        if text.endswith("-00:00") and min(spans) <= HOUR_US:
            return True
        own = zone_names.seasons(self._feed.zone, zone_names.year_of(stamp.wall_us))
        clocks = {text.rpartition(":")[0][-8:] for text in plain if _BARE_OFFSET.search(text)}
        steady = len(clocks) > len(tails)
        if stamp.offset_s in own or re.search(r"\dt\d", text) or (steady or min(spans) > HOUR_US):
            return False
        raise Unreadable(
            f"has stamps such as {shown(text)}, which could end in a range or in a UTC offset."
            " For an offset, set time.format with %z; for a range, put spaces around the dash"
        )

    def _roughly(self, text: str, ranges: bool) -> Stamp | None:
        for order in ("dmy", "mdy"):
            try:
                return stamps.read(text, self._time, Habits(order, self._feed.zone, True, ranges))
            except ValueError:
                continue
        return None

    @cached_property
    def _order(self) -> Order | None:
        heading = " ".join(self._plan.headings(self._plan.parts.columns[0]))
        setting = self._time.order or date_order.stated(heading)
        return date_order.find(self._chunks(), setting, self._now_us // DAY_US, self._remarks)

    def _to_times(self, texts: pa.Array) -> Times:
        count = len(texts)
        spans = np.zeros(count, np.int64)
        is_plain = not (self._time.format or self._habits.ranges or self._is_hours_range(texts))
        for zone, offset in ((None, np.nan), ("UTC", 0.0)) if is_plain else ():
            try:
                wall = texts.cast(pa.timestamp("us", zone)).cast(pa.int64())
            except pa.ArrowInvalid:
                continue
            if zone and self._plan.parts.zone is not None:
                # The column's offsets are still to be checked.
                break
            has_clock = cells.lengths(texts) > _ISO_DATE_LENGTH
            return Times(np.array(wall), np.full(count, offset), spans, has_clock, {})
        read, problems = [], {}
        for row, text in enumerate(texts.to_pylist()):
            # The order is looked for only when needed, since that can take a pass over the file.
            if not (self._time.format or self._habits.order) and dates.order_shown(text):
                self._habits = self._habits._replace(order=self._order or "dmy")
            try:
                read.append(stamps.read(text, self._time, self._habits))
            except ValueError as error:
                problems[row] = str(error)
                read.append(Stamp(0, None))
        walls, offsets, lengths, clocks = zip(*read, strict=True) if read else ((),) * 4
        walls_us = np.array(walls, np.int64)
        spans[:] = lengths
        return Times(walls_us, np.array(offsets, float), spans, np.array(clocks, bool), problems)

    @staticmethod
    def _is_hours_range(texts: pa.Array) -> bool:
        """Arrow would take the end of "2026-05-13 10-11" for an offset."""
        return bool(len(texts) and re.search(r"[ T]\d\d-\d\d$", texts[0].as_py()))

    def of(self, data: DataRows) -> tuple[Micros, Micros, Mask]:
        """Each row's earlier and later possible time, and whether it has one."""
        texts = data.stamps()
        times = self._to_times(texts)
        if not self.intervals.are_days:
            self._reject_days(times, texts)
            self._end_days(times, texts, data)
            _refuse_twelve_hours(times, texts, data)
        late = self.intervals.place(times, texts)
        earlier, later = clock.to_utc(times, self._zone, self._now_us)
        if self._stated:
            earlier, later = self._as_stated(times, earlier, later)
        data.note(times.problems)
        return earlier + late, later + late, _readable(times)

    def _reject_days(self, times: Times, texts: pa.Array) -> None:
        """Among rows with times, a date alone is midnight only if it is in step with the next."""
        if times.has_clock.all():
            return
        rows = np.flatnonzero(_readable(times))
        steps = np.abs(np.diff(times.wall_us[rows]))
        nearest = np.minimum(np.append(steps, DAY_US), np.append(DAY_US, steps))
        apart = nearest > max(2 * self.intervals.usual_us, HOUR_US)
        # A day's total has the date of the rows before it, or comes out of the blue.
        for row in rows[apart & ~times.has_clock[rows]] if len(rows) > 1 else ():
            times.problems[int(row)] = (
                f"{shown(texts[row].as_py())} has no time of day, unlike the rows around it, and"
                " may be a day's total"
            )

    def _end_days(self, times: Times, texts: pa.Array, data: DataRows) -> None:
        """Meters write the end of a day's last interval as 24:00, or as 00:00 of that same day."""
        rows = np.flatnonzero(_readable(times))
        wall = times.wall_us[rows]
        steps = np.diff(wall)
        back = np.flatnonzero(steps <= -DAY_US // 2) + 1
        is_forwards = (steps > 0).sum() > (steps < 0).sum()
        for at in back if is_forwards and len(back) < len(wall) / 2 else ():
            after = wall[at + 1] if at + 1 < len(wall) else wall[at] + 2 * DAY_US
            closes = 0 < DAY_US + steps[at - 1] <= self.intervals.usual_us
            if wall[at] % DAY_US == 0 and closes and after > wall[at] + DAY_US:
                if (wall == wall[at]).sum() == 1:
                    times.wall_us[rows[at]] += DAY_US
                    self.intervals.mark_ends("ends its days with 00:00")
            elif self._plan.parts.from_name and wall[at] < wall[0]:
                raise Unreadable(
                    f"runs past midnight in line {data.line(rows[at])}, and its name gives only"
                    " one date. Split it there, or add a column of dates"
                )
        midnights = texts.take(rows[wall % DAY_US == 0])
        if pc.any(pc.match_substring_regex(midnights, r"[ T]24[:.]?00")).as_py():
            self.intervals.mark_ends("has the time 24:00")

    def _as_stated(self, times: Times, earlier: Micros, later: Micros) -> tuple[Micros, Micros]:
        """`time.zone` beats the header, which beats the site's zone."""
        assert self._stated
        name, meant = self._stated
        skipped = stamps.skipped(self._zone)
        problems = {row: why for row, why in times.problems.items() if why != skipped}
        stated = times._replace(problems=problems)
        if isinstance(meant, int):
            stated = stated._replace(offset_s=np.nan_to_num(times.offset_s, nan=meant))
        first, second = clock.to_utc(
            stated, meant if isinstance(meant, str) else "UTC", self._now_us
        )
        differs = ((first != earlier) & (first != later) & _readable(times)).any()
        if self._time.zone:
            if differs:
                self._remarks.warn(
                    f"has times in {name} by its header, but they were taken as {self._zone},"
                    " which time.zone says."
                )
            return earlier, later
        if differs and meant in self._seasons and name.upper() != "UTC":
            hours = -meant * SECOND_US // HOUR_US
            self._remarks.warn(
                f"has times in {name} by its header, and was read so all year. If they follow the"
                f" site's clocks, set time.zone to {self._zone}; if not, to a fixed zone such as"
                f" Etc/GMT{hours:+}."
            )
        elif differs:
            self._remarks.note(f"has times in {name} by its header, and was read so.")
        times.problems.clear()
        times.problems.update(problems)
        return first, second


def _refuse_twelve_hours(times: Times, texts: pa.Array, data: DataRows) -> None:
    """A log of the daylight hours can lack AM and PM without any two rows sharing a time."""
    rows = np.flatnonzero(_readable(times))
    day, hour = np.divmod(times.wall_us[rows] // HOUR_US, 24)
    if not len(rows) or (hour.min(), hour.max()) != (1, 12):
        return
    # From 12 to 1, or from 1 to 12 where the newest row comes first.
    turns = np.flatnonzero((np.diff(day) == 0) & (np.abs(np.diff(hour)) == 11))
    if len(turns):
        noon, next_row = rows[turns[0]], rows[turns[0] + 1]
        raise Unreadable(
            f"has {shown(texts[next_row].as_py())} in line {data.line(next_row)} after"
            f" {shown(texts[noon].as_py())}, as a 12-hour clock without AM and PM would. Export it"
            " with 24 hours, or name the column of AM and PM in time.field"
        )


def _readable(times: Times) -> Mask:
    readable = np.ones(len(times.wall_us), bool)
    readable[list(times.problems)] = False
    return readable
