"""Cuts a message down to what its route takes. The most urgent news and a link go last."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

# Of a title that has to be cut, less than this says nothing.
_SHORTEST_TITLE = 20


def utf16_length(text: str) -> int:
    """Many services count an emoji as two characters."""
    return len(text.encode("utf-16-le", "replace")) // 2


@dataclass(frozen=True)
class Limit:
    """What one service takes, in characters."""

    body: int
    # None if the title has no limit of its own.
    title: int | None = None
    # Whether the title counts toward the body's limit, and what the service puts between the two.
    includes_title: bool = True
    joint: int = 2
    lines: int | None = None
    # The length of a text once it is in the service's format, in which `&` may be `&amp;`.
    length: Callable[[str], int] = utf16_length

    def takes(self, title: str, body: str) -> bool:
        used = self.length(body) + (self.length(title) + self.joint) * self.includes_title
        return (
            used <= self.body
            and (self.title is None or utf16_length(title) <= self.title)
            and (self.lines is None or body.count("\n") < self.lines)
        )


# The sizes of a message in Discord, of a post in Mastodon, and of an SMS.
CHAT, POST, SMS = Limit(2000), Limit(500), Limit(160)


@dataclass(frozen=True)
class Draft:
    """All that a message could say. Its pieces of news are in order of urgency."""

    # Ever shorter.
    titles: Sequence[str]
    # For each piece of news, its whole text with its own link. A list has only the lines.
    paragraphs: Sequence[str]
    lines: Sequence[str]
    # What the title leaves unsaid about the first piece of news, in a few words.
    gist: str
    # To the page that has all of it, and then ever shorter ones.
    links: Sequence[str]
    # In which time the times are, and the credit that any figure from fetched weather needs.
    zone_note: str = ""
    credit: str = ""

    def fit(self, limits: Sequence[Limit]) -> tuple[str, str]:
        """The title and the body."""

        def fits(title: str, body: str) -> bool:
            return all(limit.takes(title, body) for limit in limits)

        titles = [title for title in self.titles if fits(title, "")]
        for body in self._bodies(lambda body: fits(titles[0], body)) if titles else ():
            if fits(titles[0], body):
                return titles[0], body
        for link in self.links:
            for title in titles:
                if fits(title, link):
                    return title, link
        # Without even room for the shortest link, the words matter more.
        shortest = self.titles[-1]
        for body in (self.links[-1], "See sunlake."):
            for length in range(len(shortest), _SHORTEST_TITLE, -1):
                if fits(shorten(shortest, length), body):
                    return shorten(shortest, length), body
        return shorten(shortest, _SHORTEST_TITLE), "See sunlake."

    def _bodies(self, fits: Callable[[str], bool]) -> Iterator[str]:
        """Ever shorter. Paragraphs shrink to lines from the end, and then lines are left out."""

        def fullest(body_with: Callable[[int], str], most: int) -> str:
            if fits(body := body_with(most)):
                return body
            fitting = bisect_left(range(1, most), True, key=lambda n: not fits(body_with(n)))
            return body_with(max(fitting, 1))

        count = len(self.lines)
        if self.paragraphs:
            yield fullest(lambda whole: self._body(whole, count), count)
            yield fullest(lambda named: self._body(1, named), count)
        # The title has already named a single piece of news.
        if count > 1 or not self.paragraphs:
            yield fullest(lambda named: self._body(0, named), count)
        yield _join("\n", self.gist, self.links[0], self.credit)

    def _body(self, whole: int, named: int) -> str:
        """With that many pieces of news in whole, and that many named at all."""
        left_out = len(self.lines) - named
        rest = _join(
            "\n",
            *self.lines[whole:named],
            f"And {left_out:,} more." if left_out else "",
            self.links[0] if whole < len(self.lines) else "",
        )
        news = _join("\n\n", *self.paragraphs[:whole], rest)
        return _join("\n", news, self.zone_note, self.credit)


def _join(joint: str, *parts: str) -> str:
    return joint.join(filter(None, parts))


def shorten(text: str, length: int) -> str:
    # Three full stops, since an SMS with the character for them holds only 70.
    return text if len(text) <= length else text[: length - 3].rstrip() + "..."
