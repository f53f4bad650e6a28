"""What the commands share: common options, and messages and progress on stderr."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

CONFIG_HELP = "The settings file. Default: $SUNLAKE_CONFIG, else ./sunlake.yaml."
ConfigOption = Annotated[Path | None, typer.Option("--config", help=CONFIG_HELP)]
SitesOption = Annotated[list[str] | None, typer.Option(help="Only this site. May repeat.")]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function that takes how much is done. Shows a bar only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(title), total=total)
        yield lambda done: bar.update(task, completed=done)
