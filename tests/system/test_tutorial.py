"""docs/tutorial.md, followed to the letter. Only the ports are the test's own."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from pytest import approx

import sunlake
from sunlake.services.processes import free_port
from support import rig
from support.brokers import program
from support.installation import Process, until

pytestmark = pytest.mark.system
DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
# A command goes on in the next line after a backslash, and inside quotes.
COMMAND = re.compile(r'\$ ((?:"[^"]*"|\\\n|[^"\n])+)\n((?:(?!\$ ).*\n)*)')


def part(heading):
    return (DOCS / "tutorial.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]


def lacks(output, shown):
    """The first of the lines shown that the output does not have, in their order."""
    lines = iter(output.splitlines())
    for wanted in shown.splitlines():
        pattern = ".*".join(map(re.escape, wanted.split("...")))
        if wanted != "..." and not any(re.fullmatch(pattern, line.rstrip()) for line in lines):
            return wanted
    return None


class Reader:
    """Someone in sunlake's folder, who types the commands and makes the edits."""

    def __init__(self, folder):
        (folder / "docs").symlink_to(DOCS)
        self.folder, self.running, self.up = folder, [], None
        self.ports = {"1884": free_port(), "8050": free_port()}
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        self.environment = os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"}

    def follow(self, text):
        text = re.sub(r"(?<=[ :])(1884|8050)\b", lambda port: str(self.ports[port[0]]), text)
        for language, block in BLOCK.findall(text):
            if language == "yaml":
                self.edit(*block.split("\n", 1))
                continue
            assert (language, COMMAND.sub("", block)) == ("console", "")
            for command, shown in COMMAND.findall(block):
                self.type(command, shown)

    def edit(self, instruction, lines):
        path = self.folder / "sunlake.yaml"
        if instruction == "# At the end of the file":
            path.write_text(path.read_text() + lines)
            return
        start = re.fullmatch(r'# In place of the line that begins with "(.+)"', instruction)[1]
        text, places = re.subn(rf"(?m)^ *{re.escape(start)}.*\n", lines, path.read_text())
        assert places == 1, instruction
        path.write_text(text)

    def type(self, command, shown):
        if command == "sunlake up":
            self.up = self.start(
                f"exec {command} --airflow-port 0 --dashboard-port {self.ports['8050']}"
            )
            until(lambda: not lacks(self.up.log, shown) or self.up.popen.poll() is not None, 300)
            assert lacks(self.up.log, shown) is None, self.up.log
        elif command.endswith("&"):
            self.start(command.removesuffix("&"))
        else:
            done = subprocess.run(
                ["bash", "-c", f"{command} && pwd"],
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                timeout=300,
                check=False,
            )
            assert (done.returncode, lacks(done.stdout, shown)) == (0, None), done.stdout
            assert "warning:" not in done.stdout
            self.folder = Path(done.stdout.splitlines()[-1])

    def start(self, command):
        log = self.folder / f"command{len(self.running)}.log"
        options = {"cwd": self.folder, "env": self.environment, "start_new_session": True}
        self.running.append(Process(["bash", "-c", command], log, **options))
        return self.running[-1]

    def close(self):
        for process in reversed(self.running):
            if process.popen.poll() is None:
                os.killpg(process.popen.pid, signal.SIGTERM)
            process.popen.wait(120)


@pytest.fixture
def reader(tmp_path):
    someone = Reader(tmp_path)
    yield someone
    someone.close()


def test_the_home(reader):
    program("mosquitto")
    program("mosquitto_pub")
    reader.follow(part("A home"))
    address = re.search(r"The chart of home is at (\S+)", reader.up.log)[1]
    page = httpx.get(address, trust_env=False, timeout=60)
    assert (page.status_code, "612" in page.text) == (200, True)
    reader.up.says(f"Next: open {address}", seconds=300)
    assert reader.up.stop() == 0


def test_the_test_rig(reader):
    reader.follow(part("A collector test rig"))
    _, heat, irradiance = rig.simulated()
    by_day = heat.resample("D").sum() / (rig.AREA_M2 * irradiance.resample("D").sum())
    with sunlake.connect(reader.folder / "sunlake.yaml") as lake:
        exported = lake.read_csv(str(reader.folder / "days.csv")).order("day")["efficiency"]
        assert [each for (each,) in exported.fetchall()] == approx(list(by_day), abs=0.005)
        assert lake.sql("from faults").fetchall() == []


def test_the_rigs_file_is_what_its_simulation_gives():
    assert (DOCS / "rig.csv").read_text() == rig.logger_file()


def test_an_output_that_differs_would_be_noticed():
    assert lacks("a 1\nb 2\n", "a ...\n...\nb 2\n") is None
    assert (lacks("a 1\nb 2\n", "b 3\n"), lacks("a 1\nb 2\n", "b 2\na 1\n")) == ("b 3", "a 1")
