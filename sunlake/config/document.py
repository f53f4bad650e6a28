"""The YAML file as plain data, with the line of every key.

Every scalar stays text, and the settings say what type it has. So a serial number 0123, a site
called NO and a time 12:30 all stay what was written.
"""

import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from sunlake.errors import SettingsError, SunlakeError

if TYPE_CHECKING:
    from pydantic import ValidationError

NAME = "sunlake.yaml"
VARIABLE = "SUNLAKE_CONFIG"
Place = tuple[str, ...]

_MERGE, _NULL = "tag:yaml.org,2002:merge", "tag:yaml.org,2002:null"
_REFERENCE = re.compile(r"\$(\$?)\{(\w+)\}")
_BUCKET = re.compile(r"s3://[\w.-]{3,63}(/[\w-][\w.-]*)*/?", re.ASCII)
_MOST_VALUES, _DEEPEST, _MOST_ERRORS = 20_000_000, 30, 10


def find(given: Path | None = None) -> Path:
    return given or Path(os.environ.get(VARIABLE) or NAME)


def place_of_lake(given: object) -> Path | str:
    """A folder, or the address of a prefix in a bucket."""
    if isinstance(given, str) and _BUCKET.fullmatch(given):
        return given.rstrip("/")
    if not isinstance(given, str) or "://" in given or "\0" in given or not given:
        raise ValueError(
            "should be a folder, or s3://bucket/prefix with a prefix of letters, digits and -_./"
        )
    return Path(given)


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Place, int] = {}
        try:
            content = path.read_bytes()
            root = yaml.compose(content, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        except FileNotFoundError:
            raise SunlakeError(
                f"There is no {path}. Write one with `sunlake init`, or name it with --config."
            ) from None
        except OSError as error:
            raise SunlakeError(f"{path} cannot be read: {error.strerror}.") from None
        except yaml.reader.ReaderError as error:
            line = content[: error.position].count(b"\n") + 1
            raise SunlakeError(
                f"{path}:{line}: this is not UTF-8 text. Save it as UTF-8."
            ) from None
        except yaml.MarkedYAMLError as error:
            raise SunlakeError(self._syntax(error, content)) from None
        if not isinstance(root, yaml.MappingNode):
            raise SunlakeError(f"{path}:1: the file should hold `key: value` lines, such as sites.")
        self._root = root

    def _syntax(self, error: yaml.MarkedYAMLError, content: bytes) -> str:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        since = error.context_mark.line + 1 if error.context_mark else line
        context = f" ({error.context} from line {since})" if since != line else ""
        text = b"".join(content.splitlines()[line - 1 : line])
        hint = "Indent with spaces, not tabs." if b"\t" in text else "Check indentation and quotes."
        if (odd := content.find("\u00a0".encode())) >= 0:
            hint = f"Line {len(content[: odd + 1].splitlines())} has a no-break space."
        return f"{self.path}:{line}: this is not valid YAML: {error.problem}{context}. {hint}"

    def data(self, only: Collection[str] | None = None) -> dict[str, Any]:
        """Top-level keys that start with x- only hold anchors."""
        entries = self._entries(self._root, ())
        wanted = [key for key in entries if (key in only if only else not key.startswith("x-"))]
        return {key: self._value(entries[key], (key,)) for key in wanted}

    def keys(self, section: str) -> list[str]:
        """Those of a top-level block, whatever their values."""
        node = self._entries(self._root, ()).get(section)
        return list(self._entries(node, (section,))) if isinstance(node, yaml.MappingNode) else []

    def lake(self) -> Path | str:
        """Where the lake is, for which nothing else in the file has to be valid."""
        node = self._entries(self._root, ()).get("lake")
        try:
            place = place_of_lake((node and self._value(node, ("lake",))) or "lake")
        except ValueError as error:
            raise self.error(("lake",), str(error)) from None
        return self.beside(place) if isinstance(place, Path) else place

    def beside(self, path: Path) -> Path:
        return self.path.absolute().parent / path.expanduser()

    def error(self, place: Place, text: str) -> SunlakeError:
        known = next((place[:n] for n in range(len(place), 0, -1) if place[:n] in self._lines), ())
        # The line says which site and source is meant.
        inner = place[place.index("channels") + 1 :] if "channels" in place[:-1] else place
        subject = ".".join(inner[3:] if inner[:1] == ("sites",) and len(inner) > 3 else inner)
        return SunlakeError(f"{self.path}:{self._lines.get(known, 1)}: {subject} {text}")

    def explained(self, error: "ValidationError") -> SunlakeError:
        from sunlake.settings import describe

        found: dict[str, None] = {}
        for each in error.errors():
            place = tuple(str(step) for step in each["loc"] if step != "[key]")
            # A block that many sites share through an anchor is reported once.
            found[str(self.error(place, describe(each)))] = None
        more = [f"... and {len(found) - _MOST_ERRORS} more."] if len(found) > _MOST_ERRORS else []
        return SettingsError("\n".join([*list(found)[:_MOST_ERRORS], *more]))

    def _entries(
        self, node: yaml.MappingNode, place: Place, depth: int = 0
    ) -> dict[str, yaml.Node]:
        entries: dict[str, yaml.Node] = {}
        for merged in (value for key, value in node.value if key.tag == _MERGE):
            for other in reversed(
                merged.value if isinstance(merged, yaml.SequenceNode) else [merged]
            ):
                if not isinstance(other, yaml.MappingNode) or depth > _DEEPEST:
                    raise self.error(place, "has a << that does not lead to a block of keys.")
                entries |= self._entries(other, place, depth + 1)
        own = set()
        for key, value in (pair for pair in node.value if pair[0].tag != _MERGE):
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(place, 'has a key that is not text. Inside {}, quote "${NAME}".')
            self._lines[*place, key.value] = key.start_mark.line + 1
            if key.value in own:
                raise self.error((*place, key.value), "is given twice.")
            own.add(key.value)
            entries[key.value] = value
        return entries

    def _value(self, node: yaml.Node, place: Place) -> Any:
        if len(place) > _DEEPEST or len(self._lines) > _MOST_VALUES:
            raise self.error(place[:3], "is too large or contains itself. Check its anchors.")
        if isinstance(node, yaml.MappingNode):
            entries = self._entries(node, place).items()
            return {key: self._value(value, (*place, key)) for key, value in entries}
        if isinstance(node, yaml.SequenceNode):
            places = [(*place, str(index)) for index in range(len(node.value))]
            for each, item in zip(places, node.value, strict=True):
                self._lines[each] = item.start_mark.line + 1
            return list(map(self._value, node.value, places))
        return None if node.tag == _NULL else self._expanded(node.value, place)

    def _expanded(self, text: str, place: Place) -> str:
        def value(found: re.Match[str]) -> str:
            if found[1]:
                return found[0][1:]
            if found[2] not in os.environ:
                raise self.error(place, f"uses {found[0]}, which is not set in the environment.")
            return os.environ[found[2]]

        return _REFERENCE.sub(value, text)
