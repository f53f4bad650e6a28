"""Decodes the stored raw messages again, under today's settings, in place of the old readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from sunlake.errors import SunlakeError
from sunlake.ingest.feed import Feed
from sunlake.ingest.messages import VIA, Decoder
from sunlake.ingest.own_topics import is_own
from sunlake.ingest.spool import Message
from sunlake.lake import intake, manifest, rows, undo
from sunlake.lake.store import Store
from sunlake.lake.tables import MESSAGES, READINGS, REJECTED
from sunlake.lake.transaction import Transaction, transact

_MESSAGES_AT_ONCE = 20_000
_READINGS_AT_ONCE = 1_000_000
_ATTEMPTS = 3


@dataclass
class Replayed:
    site: str
    messages: int = 0
    readings: int = 0
    rejected: int = 0


def replay(
    store: Store, feeds: Sequence[Feed], sites: Sequence[str], drop_unmatched: bool
) -> Iterator[Replayed]:
    """`feeds` are all live ones, since a message may have been stored under another site."""
    intake.absorb_all(store)
    everyone = Decoder(feeds)
    shelves = {site: {site} for site in sites}
    for shelf, topic in _stored_topics(store):
        routes = everyone.routes(topic)
        if not routes and shelf in shelves and not drop_unmatched and not is_own(topic):
            raise SunlakeError(
                f'{shelf} has stored messages on "{topic}", which no source matches now, so their'
                " readings would go. Add a source for it, or pass --drop-unmatched."
            )
        for feed, _ in routes:
            shelves.get(feed.site, set()).add(shelf)
    for site in sites:
        yield _replay_site(store, site, [f for f in feeds if f.site == site], shelves[site])


def _stored_topics(store: Store) -> Iterator[tuple[str, str]]:
    """Each topic with the site that its messages are stored under."""
    for site in manifest.stored_sites(store):
        snapshot, topics = Transaction(store, site), set()
        for part in snapshot.parts(MESSAGES):
            topics.update(snapshot.some(MESSAGES, part, ["topic"])["topic"].unique().to_pylist())
        yield from ((site, topic) for topic in sorted(topics))


def _replay_site(store: Store, site: str, feeds: Sequence[Feed], shelves: set[str]) -> Replayed:
    attempts: list[Replayed] = []

    def change(transaction: Transaction) -> None:
        if len(attempts) == _ATTEMPTS:
            raise SunlakeError(
                f"New readings for {site} kept interrupting the replay, and nothing was changed."
                " Stop `sunlake up` meanwhile; `sunlake ingest` may go on."
            )
        attempts.append(tally := Replayed(site))
        decoder, waiting = Decoder(feeds), list[pa.Table]()
        others = [Transaction(store, shelf) for shelf in sorted(shelves - {site})]
        # Readings whose messages have expired must stay. A clock may be a little ahead.
        kept_from = max(snapshot.messages_from for snapshot in (transaction, *others))
        undo.withdraw(transaction, VIA, kept_from + 1 if kept_from else None)
        for messages in _messages([transaction, *others], decoder):
            decoded = decoder.decode(messages)
            tally.messages += len(messages)
            tally.readings += len(decoded[READINGS])
            tally.rejected += len(decoded[REJECTED])
            intake.merge(transaction, REJECTED, decoded[REJECTED])
            waiting.append(decoded[READINGS])
            if sum(map(len, waiting)) >= _READINGS_AT_ONCE:
                _merge_below_imports(transaction, rows.concat(READINGS, waiting))
                waiting.clear()
        _merge_below_imports(transaction, rows.concat(READINGS, waiting))
        undo.restore(transaction)

    transact(store, site, change)
    return attempts[-1]


def _messages(shelves: Sequence[Transaction], decoder: Decoder) -> Iterator[list[Message]]:
    """Those that the decoder has a source for, in order of arrival, each once."""
    by_day: dict[int, list[tuple[Transaction, manifest.Part]]] = {}
    for shelf in shelves:
        for part in shelf.parts(MESSAGES):
            by_day.setdefault(part.first, []).append((shelf, part))
    for _, parts in sorted(by_day.items()):
        day = rows.concat(MESSAGES, [shelf.load(MESSAGES, [part]) for shelf, part in parts])
        day = rows.latest(day, MESSAGES.key).drop_columns("site")
        day = day.set_column(0, "received_at", day["received_at"].cast(pa.int64()))
        for batch in day.to_batches(_MESSAGES_AT_ONCE):
            messages = map(Message, *(column.to_pylist() for column in batch.columns))
            yield [message for message in messages if decoder.routes(message.topic)]


def _merge_below_imports(transaction: Transaction, new: pa.Table) -> None:
    """An imported reading that stands has won against the broker's before, and does so again."""

    def combine(old: pa.Table, fresh: pa.Table) -> pa.Table:
        live = rows.matching(old, "via", VIA)
        ranked = rows.concat(READINGS, [old.filter(live), fresh, old.filter(~live)])
        ordered, _, last = rows.sort(ranked, READINGS.key)
        intake.keep_replaced(transaction, ordered, last)
        return ordered.filter(last)

    transaction.rewrite(READINGS, new, combine)
    transaction.readings_changed(rows.integers(new, "time"))
