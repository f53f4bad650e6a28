"""Known devices that send their local time without an offset, from another zone than the site's."""

from sunlake.ingest.discovery import Proposal, source_keys
from sunlake.ingest.discovery.recognition import Recognised
from sunlake.ingest.settings import Time

# Zones lie whole quarters of an hour apart, and a message may be some minutes old.
_ZONE_STEP_S, _WIDEST_GAP_S, _JUST_SENT_S = 900, 26 * 3600, 120


def follow_its_zone(proposal: Proposal, device: Recognised, zone: str | None) -> None:
    """Read in the site's zone, its readings would be stored hours early or late."""
    time = Time.model_validate(device.profile.source.get("time", {}))
    if len(time.field) != 1 or time.zone or time.field[0] not in device.fields:
        return
    stream, field = device.fields[time.field[0]]
    ahead_s = source_keys.clock_ahead_s(stream, field, time, zone, local_only=True)
    if ahead_s is None:
        return
    gap_s = round(ahead_s / _ZONE_STEP_S) * _ZONE_STEP_S
    # A stale message may be a quarter of an hour old by chance, and few zones lie so close.
    if _ZONE_STEP_S < abs(gap_s) <= _WIDEST_GAP_S and abs(ahead_s - gap_s) <= _JUST_SENT_S:
        proposal.clock_ahead_h = gap_s / 3600
        if not time.zone_by_arrival:
            proposal.source["time"] = {"zone_by_arrival": True}
