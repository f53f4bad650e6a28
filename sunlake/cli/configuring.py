"""`sunlake init` and `sunlake check`."""

from importlib.resources import files

from sunlake.cli.console import ConfigOption
from sunlake.errors import SunlakeError


def init(config: ConfigOption = None) -> None:
    """Write a starter sunlake.yaml."""
    from sunlake.config import document

    path = document.find(config)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write((files("sunlake.config") / "starter.yaml").read_bytes())
    except FileExistsError:
        raise SunlakeError(f"{path} already exists, and was left as it is.") from None
    print(f"Wrote {path}. Describe your site in it, then run `sunlake check`.")


def check(config: ConfigOption = None) -> None:
    """Check sunlake.yaml, and say what it computes and what is missing for the rest."""
    from sunlake.config.explain import explain
    from sunlake.config.loading import load
    from sunlake.lake.store import Store

    settings = load(config)
    Store.open(settings.lake, create=False)
    print(*explain(settings), sep="\n")
