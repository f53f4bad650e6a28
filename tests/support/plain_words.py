"""What must not stand in a text that an owner reads."""

import re

import pyarrow.parquet as pq
import pytest

_ANYWHERE = {
    "a stored unit": r"\bdeg[CF]\b|(?<![a-z_])m[23]\b|\buS\b",
    "a machine's date or zone": r"\d{4}-\d\d-\d\d|Etc/",
    "a plural of one": r"(?<![\d.,])1 (episodes|starts|hours|minutes|days|sensors)",
    "a number that is none": r"\b(nan|inf|None)\b",
    "a slip of spacing": r"  | [,.:;]|\.\.|[{}]",
}
_KEY_OR_COMMAND = r"`|\w_\w|[a-z]\.[a-z]|\w: (true|false)|sunlake (ingest|up|run|check|replay)"
_CURE = "In sunlake.yaml"


def _sentences(text):
    return re.split(r"(?<=\.) (?=[A-Z])", text)


def faults_of_wording(kind, title, evidence, advice):
    """Names in quotes are the user's own, and so may hold anything."""
    title, evidence, advice = (re.sub(r'"[^"]*"', "X", text) for text in (title, evidence, advice))
    for_owner, cure, rest = advice.partition(_CURE)
    whole = re.sub(r"`[^`]*`", "X", f"{title}. {evidence} {advice}")
    found = [name for name, pattern in _ANYWHERE.items() if re.search(pattern, whole)]
    if kind != "settings_error" and re.search(_KEY_OR_COMMAND, f"{title} {evidence} {for_owner}"):
        found.append("a key or a command outside the sentence about sunlake.yaml")
    if kind != "settings_error" and not for_owner:
        found.append("no advice for an owner")
    if len(_sentences(cure + rest)) > 1:
        found.append("a sentence after the one about sunlake.yaml")
    if not all(re.fullmatch(r"[A-Z].*\.", text) for text in (evidence, advice)):
        found.append("no whole sentence")
    if len(set(_sentences(whole))) < len(_sentences(whole)):
        found.append("a sentence said twice")
    return found


def stored_texts(folder):
    """Of all faults that the lake of any installation in the folder has held."""
    files = folder.glob("*/lake/sites/*/faults/*.parquet")
    columns = ["kind", "title", "evidence", "advice"]
    return [row for file in files for row in pq.ParquetFile(file).read(columns).to_pylist()]


@pytest.fixture(autouse=True)
def every_fault_is_plainly_worded(tmp_path):
    """Whatever faults a test provokes, their texts are held to this as well."""
    yield
    for fault in stored_texts(tmp_path):
        assert not (found := faults_of_wording(**fault)), (found, fault)
