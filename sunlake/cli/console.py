"""What the commands share: common options, signals, and messages and progress on stderr."""

import shlex
import signal
import sys
import threading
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


def say_next(step: str) -> None:
    """The last line of a command, also where stdout and stderr go to one file."""
    sys.stdout.flush()
    say(f"Next: {step}")


def command(words: str, config: Path | None, *arguments: str) -> str:
    """A command to type next, for the same settings file."""
    settings = ["--config", str(config)] if config else []
    return shlex.join(["sunlake", *words.split(), *arguments, *settings])


def can_ask() -> bool:
    """Whether someone at a terminal would see a question, and could answer it."""
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def stop_signal() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        # Under nohup, SIGHUP is ignored and must stay so.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            # Setting an event inside a handler can deadlock with a wait on the same thread.
            signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop


@contextmanager
def progress(title: str, total: int, in_steps: bool = False) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes how much is done, or how much more. A terminal gets a bar."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(title), total=total)
        yield lambda done: bar.advance(task, done) if in_steps else bar.update(task, completed=done)
