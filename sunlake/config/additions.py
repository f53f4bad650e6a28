"""What `discover --write` changes in a settings file, given what stands there already."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sunlake.config import merging
from sunlake.config.loading import Config
from sunlake.ingest import topics
from sunlake.ingest.discovery import Proposal, rendering
from sunlake.ingest.discovery.known import Known
from sunlake.ingest.discovery.streams import Heard


@dataclass(frozen=True)
class Plan:
    new: list[Proposal]
    # The lines for the site's `assets` and `sources`.
    blocks: dict[str, list[str]]
    # Earlier questions that the new lines answer, as they stand in the file.
    answered: list[str]
    # How many of the proposals stand in the file commented out, and stay so.
    resting: int
    # The user's sources whose messages may give more, but only with a question.
    open_beside: list[str]


def plan(text: str, proposals: Sequence[Proposal], known: Known) -> Plan:
    # Such questions may stand in the file already, inside the source that they would add to.
    open_beside = sorted({p.adds_to for p in proposals if p.adds_to and not p.active})
    wanted = [p for p in rendering.in_order(proposals) if p.active or not p.adds_to]
    new, answered = [], []
    for proposal in wanted:
        address = rendering.address(proposal)
        # A source that is commented out without a question has been turned off on purpose.
        if proposal.active and (question := merging.open_source(text, address)):
            new.append(proposal)
            answered.append(question)
        elif not merging.holds(text, address):
            new.append(proposal)
    assets = [
        line
        for name, line in rendering.asset_lines(new).items()
        if name not in known.assets and not (line[0] == "#" and merging.holds(text, [line[2:]]))
    ]
    sources = [line for proposal in new for line in rendering.source_lines(proposal)]
    answered += _assets_only_in(text, answered)
    blocks = {"assets": assets, "sources": sources}
    return Plan(new, blocks, answered, len(wanted) - len(new), open_beside)


def _assets_only_in(text: str, questions: Sequence[str]) -> list[str]:
    """The lines of the commented assets that nothing names once those questions are gone."""
    rest = text
    for question in questions:
        rest = rest.replace(question, "", 1)

    def names(asset: str, lines: str) -> bool:
        return (
            re.search(rf"(?:asset|grid|storage|generator): {asset}\b|\b{asset}\.\w", lines)
            is not None
        )

    commented = re.finditer(r"(?m)^ +# (\w+): \{kind: \w+\}\r?\n", rest)
    return [m[0] for m in commented if names(m[1], "".join(questions)) and not names(m[1], rest)]


def against_moving(text: str, settings: Config, heard: Heard) -> str | None:
    """Why the file's broker must not give way to the one that was listened at, if so."""
    if not settings.mqtt:
        return None
    if not merging.can_set_broker(text):
        return f"{settings.path.name} has a login or other settings for {settings.mqtt.address}."
    for feed in settings.live_feeds():
        if all(topics.match(feed.source.topic or "", topic) is None for topic in heard.topics):
            source = f"{feed.site}.{feed.name}"
            return f"The source {source} was not heard here, and may need {settings.mqtt.address}."
    return None
