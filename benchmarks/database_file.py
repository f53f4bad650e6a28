"""What writing the database file costs: python -m benchmarks.database_file"""

import os
import resource
import shutil
import time

from benchmarks import injections, recordings, scratch
from sunlake.lake.folder import Folder
from sunlake.pipeline.outputs import database_file


def main() -> None:
    graz = recordings.graz()
    table, _ = injections.inject(graz.table, injections.thermal(faint=False), 0)
    with scratch.computed({"site0": (graz.settings, table)}) as config:
        lake, file = Folder(config.parent / "lake"), config.with_name("sunlake.duckdb")
        folder = lake.root / "sites"
        for sites in (1, 100, 1000):
            # A site's name is only that of its folder.
            for number in range(len(list(folder.iterdir())), sites):
                copy = folder / f"site=site{number}"
                shutil.copytree(folder / "site=site0", copy, copy_function=os.link)
            began, began_cpu = time.perf_counter(), time.process_time()
            database_file.write(lake, file)
            print(
                f"{sites:>4} site-years: {time.perf_counter() - began:.1f} s,"
                f" {time.process_time() - began_cpu:.1f} CPU s, {file.stat().st_size / 1e6:.0f} MB,"
                f" at most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB"
            )


if __name__ == "__main__":
    main()
