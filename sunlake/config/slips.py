"""Slips of typing in sunlake.yaml: hints for invalid YAML, and doubts about valid YAML.

A doubt is about text that YAML reads one way and that people often mean another. It is only a
warning, since the first reading may be the right one. None repeats a value that could be a secret.
"""

import os
import re
import unicodedata
from collections.abc import Sequence

import yaml

# For these, three decimals are far rarer than a point between thousands.
_WHOLE_NUMBERS = re.compile(r"elevation_m|volume_l|litres_a_day|minutes|max_gap_s|\w+_w_m2")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_EXACT_TEXTS = {"password", "username", "topic", "field", "to", "url"}
_FREE_TEXTS = {"note", "description"}
_CURLY_QUOTES = re.compile("[\u2018-\u201f\u00ab\u00bb].*[\u2018-\u201f\u00ab\u00bb]")
_VARIABLE = re.compile(r"(?<!\$)\$(?:([A-Z_][A-Z0-9_]+)|\{(?!\w+\})[^}]*\})")
# Each pattern for a line, with what to say if YAML stumbles at a line that has it.
_HINTS = (
    (r"^\s*```", "Take out the lines with ```."),
    (r"^ *\t", "Indent with spaces, not tabs."),
    (r"^(<{7}|={7}|>{7})", "The file holds an unresolved merge conflict."),
    (r"^---", "Take out the ---. All settings belong in one document."),
    (r"^\s*[\w.]+\s*(=|\uff1a|:[^\s/])", "Write `key: value`, with a colon and a space."),
    (r'"[^"]*\\', "Put text with a backslash in 'single quotes'."),
    (r":\s+[%@`*&!|>]", "Put a value that starts with a sign in 'single quotes'."),
    (r"\{[^}]*\w ?\[", "Inside {}, put text with brackets in 'single quotes'."),
)


def syntax_hint(lines: Sequence[str], suspects: Sequence[int]) -> str:
    """`suspects` are the numbers of the lines that YAML's error names."""
    for number, line in enumerate(lines, 1):
        if "\u00a0" in line:
            return f"Line {number} has a no-break space."
    for pattern, hint in _HINTS:
        if any(re.search(pattern, line) for n in suspects for line in lines[n - 1 : n]):
            return hint
    return "Check indentation and quotes."


def invisible(line: str) -> str:
    """A remark on a character that cannot be seen, as text from a web page may have."""
    for letter in line:
        if unicodedata.category(letter) in ("Cf", "Zs") and letter != " ":
            return f" The line has a {unicodedata.name(letter).lower()}."
    return ""


def split_number(first: yaml.Node, second: yaml.Node) -> str | None:
    """The number with a decimal comma that YAML may have taken for these two items."""
    if not (isinstance(first, yaml.ScalarNode) and isinstance(second, yaml.ScalarNode)):
        return None
    end, start = first.end_mark, second.start_mark
    touching = (end.line, end.column + 1) == (start.line, start.column)
    text = f"{first.value},{second.value}"
    plain = not (first.style or second.style)
    return text if touching and plain and re.fullmatch(r"[+-]?\d+,\d+", text) else None


def about_list(node: yaml.SequenceNode) -> str | None:
    for first, second in zip(node.value, node.value[1:], strict=False):
        if text := split_number(first, second):
            return (
                f"has {text}, which is read as two numbers. Write {text.replace(',', '.')} for one,"
                f" or {text.replace(',', ', ')} for two."
            )
    return None


def about_value(node: yaml.ScalarNode, place: Sequence[str], lines: Sequence[str]) -> str | None:
    key, text = place[-1], node.value
    if key in _FREE_TEXTS:
        return None
    for match in _VARIABLE.finditer(text):
        if not match[1] or match[1] in os.environ:
            return "has a $ that is read as text. Only ${NAME} reads the environment."
    if node.style:
        return None
    if _THOUSANDS.fullmatch(text) and _WHOLE_NUMBERS.fullmatch(key):
        return (
            f"is {text}, which is read as a decimal. Write {text.replace('.', '')} if the point"
            f" is between thousands, or else {text}0."
        )
    if _CURLY_QUOTES.fullmatch(text):
        return "stands in curly quotes, which are read as part of it. Use straight ones."
    if key in _EXACT_TEXTS or place[-2:-1] == ("channels",):
        start, end = node.start_mark, node.end_mark
        if start.line != end.line:
            return "goes on in the next line, which is indented further."
        if re.match(r" ?#(\S|$)", lines[end.line][end.column :]):
            return "ends before the #, which starts a comment. If that is part of it, use quotes."
        anchor = re.match(r"&(\S+)", lines[start.line][start.column :])
        if anchor and not any(f"*{anchor[1]}" in line for line in lines):
            return "starts with &, which marks an anchor. If that is part of it, use quotes."
    return None
