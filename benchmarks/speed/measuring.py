"""What a process costs, and the environments of the peers."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import psutil

_ROOT = Path(__file__).parents[2]
_PEERS = {
    "sunpeek": ["sunpeek==0.7.31", "sunpeek-exampledata==0.2.1"],
    "pvlib": ["pvlib==0.16.1", "pvanalytics==0.2.2"],
    "paho": ["paho-mqtt==2.2.0"],
}


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    # The sum of the peaks of the processes that were alive together.
    mib: float
    out: str = ""

    def __str__(self) -> str:
        return f"{self.cpu_s:.2f} CPU s, {self.wall_s:.2f} s, {self.mib:.0f} MiB"


def _peak_mib(process: psutil.Process) -> float:
    """Not by getrusage, whose peak a process inherits from the one that started it."""
    kib = 0
    with suppress(psutil.Error, OSError):
        for each in (process, *process.children(recursive=True)):
            status = Path(f"/proc/{each.pid}/status").read_text()
            kib += int(status.partition("VmHWM:")[2].partition("kB")[0] or 0)
    return kib / 1024


def cost(words: Iterable[object], done: Callable[[], bool] = lambda: False) -> Cost:
    """Of a command and its children. Once `done`, it is asked to end."""
    with TemporaryFile("w+") as out, TemporaryFile("w+") as err:
        start, peak, asked = time.perf_counter(), 0.0, False
        next_s = start
        child = subprocess.Popen(list(map(str, words)), stdout=out, stderr=err)
        process = psutil.Process(child.pid)
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            peak = max(peak, _peak_mib(process))
            # Asking costs the command something too.
            if not asked and time.perf_counter() > next_s:
                next_s = time.perf_counter() + 0.5
                if asked := done():
                    process.terminate()
            time.sleep(min(0.002 + (time.perf_counter() - start) / 100, 0.2))
        wall_s, (_, status, used) = time.perf_counter() - start, ended
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode:
            sys.exit(f"{child.args!r} failed:\n{err.read()}")
        return Cost(used.ru_utime + used.ru_stime, wall_s, peak, out.read())


def middle(costs: Iterable[Cost]) -> Cost:
    ordered = sorted(costs)
    return ordered[len(ordered) // 2]


def sunlake(config: Path, *words: object) -> list[object]:
    return [Path(sys.executable).with_name("sunlake"), "--config", config, *words]


def peer(name: str, script: str, *words: object) -> list[object]:
    """The command for a script of `peers`, whose environment is made the first time."""
    home, uv = _ROOT / ".tools" / "peers" / name, _ROOT / ".tools" / "bin" / "uv"
    python = home / "bin" / "python"
    if not python.exists():
        cost([uv, "venv", "--python", sys.executable, home])
    cost([uv, "pip", "install", "--compile-bytecode", "--python", python, *_PEERS[name]])
    return [python, "-P", Path(__file__).parent / "peers" / script, *words]


def show(what: str, figure: object) -> None:
    print(f"  {what:<52} {figure}", flush=True)


def judge(what: str, figure: float, least: float = 0, most: float = float("inf")) -> None:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    show(what, f"{figure:.3g} ({target}: {'holds' if least <= figure <= most else 'MISSED'})")
