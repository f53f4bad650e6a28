"""Groups the episodes of a site into problems, each of which a person would mend in one visit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from sunlake.faults import parameters
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.rule import INFO, Rule
from sunlake.models.almanac import DAY_S

# One failing sensor shows as any of these in turn.
SENSOR_FAILURES = ("sensor_stuck", "sensor_range", "sensor_bias")


def _group(episodes: Sequence[Episode]) -> list[list[Episode]]:
    """The episodes are in order of their start, and so are the groups and their members."""
    # Each episode points to an earlier one of its problem, and the first to itself.
    parent = list(range(len(episodes)))

    def first_of(index: int) -> int:
        while parent[index] != index:
            parent[index] = parent[parent[index]]
            index = parent[index]
        return index

    last_to_end: dict[tuple[str, str], int] = {}
    running: list[int] = []
    for index, new in enumerate(episodes):
        running = [i for i in running if episodes[i].end > new.start]
        # A problem that a dead channel keeps open would hide the faults of all other channels.
        occupied = {
            first_of(i)
            for i in running
            if new.start - episodes[i].start > DAY_S and not episodes[i].subjects & new.subjects
        }
        related = [
            i
            for i in running
            if episodes[i].kind == new.kind
            and new.start - episodes[i].start <= parameters.TOGETHER_S
        ]
        family = SENSOR_FAILURES[0] if new.kind in SENSOR_FAILURES else new.kind
        for subject in new.subjects:
            before = last_to_end.setdefault((family, subject), index)
            is_free = first_of(before) not in occupied
            if new.start - episodes[before].end <= parameters.QUIET_S and is_free:
                related.append(before)
            if new.end >= episodes[before].end:
                last_to_end[family, subject] = index
        firsts = {first_of(i) for i in (index, *related)}
        for first in firsts:
            parent[first] = min(firsts)
        running.append(index)
    groups: dict[int, list[Episode]] = {}
    for index, episode in enumerate(episodes):
        groups.setdefault(first_of(index), []).append(episode)
    return list(groups.values())


def _mark_worsening(
    problem: Iterable[Episode], rules: Mapping[str, Rule], now: float
) -> Iterator[Episode]:
    """Marks each further step of a loss, and each episode that is far longer than those before."""
    longest = 0.0
    # The end and the length of each episode above info that is still running.
    running: list[tuple[float, float]] = []
    for episode in problem:
        longest = max([longest, *(length for end, length in running if end <= episode.start)])
        running = [(end, length) for end, length in running if end > episode.start]
        intervals = episode.intervals
        seen_until = max((interval.end for interval in intervals), default=min(episode.end, now))
        span = seen_until - episode.start
        # Nights on which nothing could be judged, and days between two returns, do not count.
        length = max((60 * interval.minutes for interval in intervals), default=span)
        lasting = span >= DAY_S and not rules[episode.kind].recurs
        longer = longest > 0 and (length >= parameters.LONGER * longest or lasting)
        yield replace(episode, worsens=longer or any(interval.deepens for interval in intervals))
        if episode.severity != INFO:
            running.append((episode.end, length))


def assign_problems(
    episodes: Iterable[Episode], earlier: Iterable[Episode], rules: Mapping[str, Rule], now: float
) -> Iterator[Episode]:
    """Each problem keeps the id that its oldest episode had as a problem, or takes its first's."""
    ordered = sorted(episodes, key=lambda episode: (episode.start, episode.id))
    former = {episode.id: episode.problem_id for episode in earlier}
    # When a problem splits, its id stays with the episode that it is named after.
    taken = {episode.id for episode in ordered}
    for problem in _group(ordered):
        own = {episode.id for episode in problem}
        inherited = (former[episode.id] for episode in problem if episode.id in former)
        name = next((name for name in inherited if name in own or name not in taken), problem[0].id)
        taken.add(name)
        for episode in _mark_worsening(problem, rules, now):
            yield replace(episode, problem_id=name)
