"""Child processes that log to files and end with their parent."""

import contextlib
import ctypes
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from sunlake.errors import SunlakeError

_PATIENCE_S = 30
_LOG_BYTES = 10_000_000
_PR_SET_PDEATHSIG = 1


class Stopped(Exception):
    """The user asked to stop while something was being waited for."""


def free_port(wanted: int = 0) -> int:
    """On loopback. Raises an OSError if the wanted one is taken."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind(("127.0.0.1", wanted))
        return int(probe.getsockname()[1])


def _tie_to_parent() -> Callable[[], object] | None:
    """On Linux, a child is told to stop even when its parent is killed outright."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class Processes:
    def __init__(self, logs: Path, stop: threading.Event) -> None:
        self.logs, self._stop = logs, stop
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._jobs: set[str] = set()
        self._aside: set[str] = set()
        # Called a few times a second during every wait.
        self.meanwhile: Callable[[], object] = lambda: None

    def log(self, name: str) -> Path:
        return self.logs / f"{name}.log"

    def start(
        self, name: str, module: Sequence[str], environment: Mapping[str, str] | None = None
    ) -> None:
        self.logs.mkdir(parents=True, exist_ok=True)
        self._rotate(name, at_bytes=0)
        with self.log(name).open("ab") as log:
            # In a session of its own, it does not see Ctrl-C and is stopped in order instead.
            self._running[name] = subprocess.Popen(
                [sys.executable, "-P", "-m", *module],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=_tie_to_parent(),
            )

    def start_job(self, name: str, module: Sequence[str], environment: Mapping[str, str]) -> None:
        """Start one that is meant to end."""
        self._jobs.add(name)
        self.start(name, module, environment)

    def start_aside(self, name: str, module: Sequence[str]) -> None:
        """Start one that the others can do without, however it ends."""
        self._aside.add(name)
        self.start(name, module)

    def status(self, name: str) -> int | None:
        """None while it runs. One that has ended is forgotten."""
        if (status := self._running[name].poll()) is not None:
            del self._running[name]
        return status

    def finish(self, job: str) -> None:
        self.wait_for(lambda: self._running[job].poll() == 0, f"{job} to finish", 600)
        del self._running[job]

    def wait_for(self, ready: Callable[[], object], what: str, seconds: float) -> None:
        """Raises if any process ends meanwhile, the time runs out, or the user stops it."""
        deadline = time.monotonic() + seconds
        while not ready():
            self.meanwhile()
            for name, process in self._running.items():
                has_ended = process.poll() is not None and name not in self._aside
                if has_ended and (name not in self._jobs or process.returncode):
                    raise self._died(name)
                self._rotate(name, _LOG_BYTES)
            if time.monotonic() > deadline:
                raise SunlakeError(f"Waited {seconds:.0f} s in vain for {what}. See {self.logs}.")
            if self._stop.wait(0.25):
                raise Stopped

    def _died(self, name: str) -> SunlakeError:
        tail = self.log(name).read_text(errors="replace").splitlines()[-8:]
        status = self._running[name].returncode
        lines = [f"{name} ended with status {status}. The end of {self.log(name)}:", *tail]
        return SunlakeError("\n  ".join(lines))

    def _rotate(self, name: str, at_bytes: int) -> None:
        # The child keeps appending to the same file, so it is emptied and not renamed.
        log = self.log(name)
        if log.exists() and log.stat().st_size > at_bytes:
            log.with_suffix(".old.log").write_bytes(log.read_bytes())
            log.write_bytes(b"")

    def close(self) -> None:
        """Stop all, the last started first."""
        while self._running:
            _end(self._running.popitem()[1])


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(_PATIENCE_S)
    # Whatever it started and left behind is in its process group.
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
