import os
import platform
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed import drain, fleet, storage, years

PARTS = {
    "graz": years.graz,
    "analysis": years.analysis,
    "drain": drain.drain,
    "storage": storage.size,
    "lookup": storage.lookup,
    "commands": fleet.commands,
    "cycle": fleet.cycle,
    "growth": years.growth,
    "backlog": drain.backlog,
}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"There is no part {unknown.pop()}. The parts are {', '.join(PARTS)}.")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or PARTS:
    print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
    with TemporaryDirectory() as folder:
        PARTS[name](Path(folder))
