"""Finds the table in a file: its kind, its sheet or separator, and its layout."""

from contextlib import closing

from sunlake.ingest.feed import Feed
from sunlake.ingest.files import (
    Remarks,
    Sheet,
    Unreadable,
    Wanted,
    delimited,
    json_records,
    layout,
    matrix,
    typed,
)
from sunlake.ingest.files.containers import Member
from sunlake.ingest.files.layout import Layout
from sunlake.ingest.files.stamp_columns import Row
from sunlake.ingest.numbers import shown


def table(feed: Feed, member: Member, remarks: Remarks) -> tuple[Sheet, Layout]:
    source, channels = feed.source, [tap.channel for tap in feed.taps]
    needed = [name for channel in channels for name in channel.names]
    names = list(dict.fromkeys([*needed, *filter(None, (c.unit_field for c in channels))]))
    with member.open() as file:
        head = file.read(delimited.HEAD_BYTES)
    words = [*source.time.field, *names, *(text for c in channels for text in c.where.values())]
    of_workbook = typed.sheets(member, head, source.file.sheet)
    sheets = (
        of_workbook
        or json_records.sheets(member, head, source, names)
        or delimited.sheets(member, head, words, source.file)
    )
    fields = {name for channel in channels for name in channel.fields}
    fitting, failed = [], []
    for sheet in sheets:
        top = _top(sheet)
        try:
            plan = layout.find(top, source.time, names, member.name)
            if not fields & plan.columns.keys():
                raise Unreadable(f'has no column "{names[0]}". {plan.hint(names[0])}')
            fitting.append((sheet, plan))
        except Unreadable as error:
            failed.append((sheet, top, error))
        if fitting and not of_workbook:
            break
    # A matrix has one kind of value and no name for it, so it can serve only one field.
    for sheet, top, _ in failed if not fitting and len(fields) == 1 else ():
        if unfolded := matrix.unfolded(sheet, top, *fields):
            try:
                plan = layout.find(_top(unfolded), source.time, names, member.name)
            except Unreadable:
                continue
            remarks.note(f"is a table of days by times. Its cells were read as {shown(*fields)}.")
            fitting.append((unfolded, plan))
            if not of_workbook:
                break
    if len(fitting) > 1:
        raise Unreadable("has these columns on several sheets. Name one as file.sheet")
    if not fitting:
        # An empty sheet has the least to say.
        raise next((error for _, top, error in failed if top), failed[0][2])
    return fitting[0]


def _top(sheet: Sheet) -> list[Row]:
    rows: list[Row] = []
    with closing(sheet(Wanted())) as chunks:
        for chunk in chunks:
            rows += chunk.cells.slice(0, layout.HEAD_ROWS - len(rows)).to_pylist()
            if len(rows) == layout.HEAD_ROWS:
                break
    return rows
