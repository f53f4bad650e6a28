"""The analyst's views, one .sql file each. They select from the `lake` schema's stored tables."""

from importlib.resources import files


def views() -> list[str]:
    found = sorted(files(__name__).iterdir(), key=lambda file: file.name)
    return [file.read_text("utf-8") for file in found if file.name.endswith(".sql")]


def definition(name: str) -> str:
    """One view, without its comments, which take longer to run than the view itself."""
    return (files(__name__) / f"{name}.sql").read_text("utf-8").partition("\ncomment on ")[0]
