"""The analyst's views, one .sql file each. They select from the `lake` schema's stored tables."""

from importlib.resources import files


def views() -> list[str]:
    found = sorted(files(__name__).iterdir(), key=lambda file: file.name)
    return [file.read_text("utf-8") for file in found if file.name.endswith(".sql")]
