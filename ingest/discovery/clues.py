"""All that is known of one signal when its line is chosen."""

from dataclasses import dataclass

from sunlake.ingest.discovery import Line
from sunlake.ingest.discovery.measures import Device
from sunlake.ingest.discovery.signals import Signal
from sunlake.ingest.discovery.subjects import Subject


@dataclass(frozen=True)
class Clues:
    signal: Signal
    unit: str | None
    subject: Subject
    device: Device

    def line(self, kind: str, quantity: str, question: str | None = None, rank: int = 0) -> Line:
        return Line(kind, quantity, dict(self.signal.channel), question, rank=rank)
