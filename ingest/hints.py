"""Tells the log, once for each source, that it works or why it does not."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence

import pyarrow as pa

from sunlake.ingest.messages import Decoder
from sunlake.ingest.numbers import shown
from sunlake.ingest.spool import Message
from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.tables import READINGS, REJECTED

log = logging.getLogger(__name__)

# Gateways publish dozens of topics that nobody maps, so only this many say something.
_PATIENCE = 200
# `sunlake up` looks for these words in the log.
DELIVERING = "is delivering readings."


class Hints:
    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._working: set[tuple[str, ...]] = set()
        self._rejected: set[tuple[str, ...]] = set()
        self._in_vain: Counter[tuple[str, ...]] = Counter()

    def give(self, messages: Sequence[Message], decoded: Mapping[Table, pa.Table]) -> None:
        for source, _ in rows.groups(
            decoded[READINGS].select(["site", "source"]), ["site", "source"]
        ):
            if source not in self._working:
                self._working.add(source)
                log.info("%s.%s %s", *source, DELIVERING)
        for source, rejected in rows.groups(decoded[REJECTED], ["site", "source"]):
            if source not in self._rejected:
                self._rejected.add(source)
                log.warning(
                    "%s.%s sent a message that cannot be read: %s."
                    " This one and any more are kept in the `rejected` view.",
                    *source,
                    rejected["reason"][0].as_py(),
                )
        for topic, count in Counter(m.topic for m in messages if not m.retained).items():
            for feed, _ in self._decoder.routes(topic):
                source = (feed.site, feed.name)
                before = self._in_vain[source]
                self._in_vain[source] += count
                told = source in self._working or source in self._rejected
                if not told and before < _PATIENCE <= before + count:
                    log.warning(
                        "%s.%s has had messages, on %s for one, but no reading. Compare its"
                        " fields and `where` with the `messages` view.",
                        *source,
                        shown(topic),
                    )
