"""Splits the levels of a topic or a field into the words of vocabulary.yaml."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

import yaml

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "²": "2", "³": "3"})
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
# Shorter words are found inside too many others, so only these may be part of a longer one.
_SHORT_PARTS = {"pv", "ac", "dc", "in", "ww", "kw", "wh", "vl", "rl"}
# German joins words with these, as in Umgebungstemperatur.
_JOINTS = ("", "s", "n", "en")
_LONGEST_LEVEL, _LONGEST_PHRASE, _SURE_INSIDE = 120, 3, 5


@dataclass(frozen=True)
class Level:
    # The meanings of its words, in their order.
    order: tuple[str, ...]
    meanings: frozenset[str]
    unknown: tuple[str, ...]
    # Numbers, serial numbers, places, brands and unknown words.
    identity: tuple[str, ...]
    units: tuple[str, ...]

    @property
    def numbered(self) -> bool:
        return any(word.isdecimal() for word in self.identity)


@cache
def _vocabulary() -> tuple[dict[str, list[str]], dict[str, str]]:
    """Each word's meanings, and the unit of each word that states one."""
    content = yaml.load((files(__package__) / "vocabulary.yaml").read_bytes(), yaml.BaseLoader)
    units = {word: unit for unit, words in content["units"].items() for word in words.split()}
    meanings: dict[str, list[str]] = {word: [] for word in units}
    for meaning, words in content["meanings"].items():
        for word in words.split():
            meanings.setdefault(word, []).append(meaning)
    return meanings, units


@lru_cache(maxsize=50_000)
def level(text: str) -> Level:
    meanings, units = _vocabulary()
    order, unknown, identity, stated = list[str](), list[str](), list[str](), list[str]()
    for word in _words(text[:_LONGEST_LEVEL]):
        order += meanings.get(word, [])
        stated += [units[word]] if word in units else []
        if word not in meanings and word.isalpha():
            unknown.append(word)
        if word not in meanings or {"place", "brand"} & {*meanings[word]}:
            identity.append(word)
    return Level(tuple(order), frozenset(order), tuple(unknown), tuple(identity), tuple(stated))


def _words(text: str) -> list[str]:
    known = _vocabulary()[0]
    chunks = re.findall(r"[^\W_]+", _CAMEL_HUMP.sub(" ", text).lower().translate(_UMLAUTS))
    tokens = [token for chunk in chunks for token in _tokens(chunk)]
    words: list[str] = []
    while tokens:
        # "heat pump" and "l min" mean something else than their parts.
        phrases = (n for n in range(_LONGEST_PHRASE, 1, -1) if "".join(tokens[:n]) in known)
        length = next(phrases, 1)
        words += _parts("".join(tokens[:length]))
        tokens = tokens[length:]
    return words


def _tokens(chunk: str) -> list[str]:
    """pv1power is words and a number. A model or serial number such as hm800 stays whole."""
    known = _vocabulary()[0]
    runs = re.findall(r"\d+|\D+", chunk)
    if len(runs) == 1 or chunk in known:
        return [chunk]
    parts = [part for run in runs if not run.isdecimal() for part in _parts(run)]
    if len(runs) <= 3 and len(runs[-1] + runs[-2]) < 24 and all(part in known for part in parts):
        hexadecimal = len(chunk) > 3 and re.fullmatch("[0-9a-f]+", chunk)
        return [chunk] if hexadecimal else runs
    return [*(part for part in parts if part in known and len(part) > 3), chunk]


@lru_cache(maxsize=50_000)
def _parts(word: str) -> tuple[str, ...]:
    """The known words that it is made of. Failing that, itself and the long words inside it."""
    known = _vocabulary()[0]
    if word in known or not word.isalpha():
        return (word,)
    # The fewest words that spell each beginning of it.
    spelled: dict[int, tuple[str, ...]] = {0: ()}
    inside = []
    for start in range(len(word)):
        for end in range(start + 2, len(word) + 1):
            part = word[start:end]
            if part not in known or (len(part) < 3 and part not in _SHORT_PARTS):
                continue
            if len(part) >= _SURE_INSIDE or part == "temp":
                inside.append(part)
            for joint in _JOINTS if start in spelled else ():
                reach, way = end + len(joint), (*spelled[start], part)
                if word.startswith(joint, end) and len(way) < len(spelled.get(reach, word)):
                    spelled[reach] = way
    return spelled.get(len(word)) or (word, *inside)
