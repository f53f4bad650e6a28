"""Adds lines to a site of sunlake.yaml as text, so that its comments and layout stay."""

import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from sunlake.config.document import Document
from sunlake.config.loading import load
from sunlake.errors import SunlakeError

_BY_HAND = "Nothing was changed. Run it without --write, and add the lines by hand."


def read(path: Path) -> str:
    try:
        return path.read_bytes().decode()
    except UnicodeDecodeError:
        raise SunlakeError(f"{path} is not UTF-8 text. {_BY_HAND}") from None


def holds(text: str, settings: Sequence[str]) -> bool:
    """Whether the text has these lines in a row, whether or not they are commented out."""
    lines = (rf"^[ #]*{re.escape(line)} *(?:#.*)?\r?$" for line in settings)
    return re.search("\n".join(lines), text, re.MULTILINE) is not None


def open_source(text: str, settings: Sequence[str]) -> str | None:
    """The lines of the source with these settings, if it is commented out for a question."""
    for block in re.finditer(r"(?m)^( +)# \w+:(?: +#.*)?\r?\n(?:\1#  .*\n)+", text):
        if holds(block[0], settings) and re.search(r"  # .*\?", block[0]):
            return block[0]
    return None


def can_set_broker(text: str) -> bool:
    """False if `mqtt` has a login or certificates, which were not meant for another broker."""
    blocks = _entries(yaml.compose(text, yaml.SafeLoader), "mqtt")
    for key, block in (pair for pair in blocks if not pair[1].tag.endswith(":null")):
        if not isinstance(block, yaml.MappingNode) or block.start_mark.index < key.start_mark.index:
            return False
        given = {own.value: value.value for own, value in block.value}
        others = given.keys() - {"url"} - ({"client_id"} if _is_block(key, block) else set())
        if others or re.search(r"[$@?]", str(given.get("url"))):
            return False
    return True


def add(
    path: Path,
    text: str,
    site: str,
    blocks: Mapping[str, Sequence[str]],
    broker: Sequence[str] = (),
    answered: Sequence[str] = (),
) -> None:
    """Puts lines at the end of each of the site's blocks. `text` is the file as it was read.

    The lines of a `broker` take the place of mqtt.url. `answered` are comments to take out.
    The file is replaced in one step, and only if the result is valid and says all that it did.
    """
    changed = text
    for comment in answered:
        changed = changed.replace(comment, "", 1)
    for key, lines in blocks.items():
        changed = _inserted(changed, site, key, lines, path) if lines else changed
    changed = _with_broker(changed, broker) if broker else changed
    # A link stays a link. Paths in the file are relative to the link, so that is where it is tried.
    target = path.resolve()
    try:
        with tempfile.NamedTemporaryFile(
            dir=path.parent, prefix=".sunlake-", suffix=".yaml"
        ) as trial:
            Path(trial.name).write_bytes(changed.encode())
            _check(path, Path(trial.name), site, bool(broker))
        if read(path) != text:
            raise SunlakeError(f"{path} was changed meanwhile. Nothing was added; run it again.")
        _replace(target, changed.encode())
    except OSError as error:
        raise SunlakeError(f"{path} cannot be written: {error.strerror}. {_BY_HAND}") from None


def _replace(target: Path, content: bytes) -> None:
    handle, name = tempfile.mkstemp(dir=target.parent, prefix=".sunlake-")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        # It may hold passwords, and a service of another user may have to read it.
        shutil.copymode(target, name)
        before = target.stat()
        if (before.st_uid, before.st_gid) != (os.getuid(), os.getgid()):
            os.chown(name, before.st_uid, before.st_gid)
        Path(name).replace(target)
    finally:
        Path(name).unlink(missing_ok=True)


def _check(path: Path, trial: Path, site: str, has_new_broker: bool) -> None:
    try:
        load(trial)
    except SunlakeError as error:
        reason = str(error).replace(str(trial), "line").replace("line:", "line ")
        raise SunlakeError(f"{path} would not be valid ({reason}). {_BY_HAND}") from None
    before, after = Document(path).data(), Document(trial).data()
    if has_new_broker:
        before["mqtt"] = after["mqtt"]
    if _without_additions(after, before, site) != _without_additions(before, before, site):
        raise SunlakeError(
            f'The site "{site}" shares its assets or sources through an anchor, so new lines would'
            f" change other settings too. {_BY_HAND}"
        )


def _without_additions(data: dict[str, Any], before: dict[str, Any], site: str) -> dict[str, Any]:
    now, then = data["sites"][site], before["sites"][site]
    kept = {
        key: {name: (now.get(key) or {}).get(name) for name in then.get(key) or {}}
        for key in ("assets", "sources")
    }
    return data | {"sites": data["sites"] | {site: now | kept}}


def _entries(node: yaml.Node | None, name: str) -> list[tuple[yaml.Node, yaml.Node]]:
    pairs = node.value if isinstance(node, yaml.MappingNode) else []
    return [(key, value) for key, value in pairs if key.value == name]


def _is_block(key: yaml.Node, value: yaml.Node) -> bool:
    """False for {...}, and for an alias, whose lines are somewhere before it."""
    below = value.start_mark.index > key.start_mark.index
    return isinstance(value, yaml.MappingNode) and not value.flow_style and below


def _lines(text: str) -> tuple[list[str], str]:
    """Each line with its end, as YAML counts them, and the line end that the file uses."""
    newline = "\r\n" if "\r\n" in text else "\n"
    whole = text + newline * (text[-1] != "\n")
    return re.findall("[^\r\n\x85\u2028\u2029]*(?:\r\n|.)", whole, re.DOTALL), newline


def _with_broker(text: str, broker: Sequence[str]) -> str:
    mark, root = "\ufeff" * text.startswith("\ufeff"), yaml.compose(text, yaml.SafeLoader)
    lines, newline = _lines(text.removeprefix(mark))
    new = ["mqtt:", *(f"  {line}" for line in broker)]
    if not (found := _entries(root, "mqtt")):
        start = end = _entries(root, "sites")[0][0].start_mark.line
    else:
        key, block = found[0]
        if _is_block(key, block):
            key = _entries(block, "url")[0][0]
            new = [" " * key.start_mark.column + line for line in broker]
        start, end = key.start_mark.line, _end_of(lines, key)
    return "".join([mark, *lines[:start], *(line + newline for line in new), *lines[end:]])


def _inserted(text: str, site: str, name: str, new: Sequence[str], path: Path) -> str:
    sites = _entries(yaml.compose(text, yaml.SafeLoader), "sites")
    found = _entries(sites[0][1], site) if sites else []
    if not found or not _is_block(*found[0]):
        raise SunlakeError(
            f'{path} does not have the site "{site}" as indented `key: value` lines. {_BY_HAND}'
        )
    site_key, block = found[0]
    lines, newline = _lines(text)
    indent = block.value[0][0].start_mark.column
    step = indent - site_key.start_mark.column
    added = [" " * (indent + step) + line for line in new]
    for key, value in _entries(block, name)[-1:]:
        at = key.start_mark.line
        if _is_block(key, value):
            added = [" " * value.value[0][0].start_mark.column + line for line in new]
            break
        empty = re.fullmatch(rf"( *{name}:)(?: +(?:\{{ *\}}|null|~))?( +#.*| *)(\r?\n)", lines[at])
        if empty and (not value.value or value.tag.endswith(":null")):
            lines[at] = "".join(empty.groups())
            break
    else:
        # A site may have a block twice, which also serves where the first is written as {...}.
        key, added = site_key, [f"{' ' * indent}{name}:", *added]
    end = _end_of(lines, key)
    return "".join([*lines[:end], *(line + newline for line in added), *lines[end:]])


def _end_of(lines: list[str], key: yaml.Node) -> int:
    """The number of the line after the last one that is indented under a key."""
    end = key.start_mark.line + 1
    for number in range(end, len(lines)):
        content = lines[number].lstrip(" ")
        if content.strip() and len(lines[number]) - len(content) > key.start_mark.column:
            end = number + 1
        elif content.strip() and not content.startswith("#"):
            break
    return end
