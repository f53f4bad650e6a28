"""`sunlake verify` and `sunlake repair`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from sunlake.cli.console import ConfigOption, progress, say
from sunlake.errors import SunlakeError
from sunlake.wording import counted

if TYPE_CHECKING:
    from sunlake.lake.store import Store


def lake_of(config: Path | None) -> Path | str:
    from sunlake.config import document

    return document.Document(document.find(config)).lake()


def verify_store(store: "Store") -> None:
    from sunlake.alerts import state
    from sunlake.lake import manifest, verification
    from sunlake.lake.damage import Damaged
    from sunlake.views.catalogue import TABLES

    findings, sites = verification.Findings(), manifest.stored_sites(store)
    with progress("Verifying", len(sites)) as advance:
        for done, site in enumerate(sites, 1):
            verification.site(store, site, TABLES, findings)
            advance(done)
    verification.landing(store, findings)
    try:
        state.load(store)
    except Damaged as damage:
        findings.problems.append(damage)
    for problem in findings.problems:
        say(problem.finding)
    verdict = counted(len(findings.problems), "problem") if findings.problems else "all sound"
    files, rows = counted(findings.files, "file"), counted(findings.rows, "row")
    print(f"{store.root}: {files}, {rows}, {verdict}.")
    if findings.problems:
        say("If a backup has such a Parquet file, put it back. Then run `sunlake repair`.")
        raise typer.Exit(1)


def verify(config: ConfigOption = None) -> None:
    """Read every file of the lake, and check it against its manifest. Exits 1 on any problem."""
    from sunlake.lake.opening import open_existing

    verify_store(open_existing(lake_of(config)))


def repair(config: ConfigOption = None) -> None:
    """Rebuild manifests from the files, set damaged files aside, and compute what was lost.

    Nothing is deleted that cannot be computed again. A sound lake is left as it is.
    """
    from sunlake import views
    from sunlake.cli.run import compute_sites
    from sunlake.config import document
    from sunlake.config.loading import WORK, load
    from sunlake.ingest import spool_repair
    from sunlake.lake import manifest
    from sunlake.lake.opening import store_at
    from sunlake.pipeline.repairing import repair_lake

    store, repaired = store_at(lake_of(config)), False
    spools = sorted((document.find(config).parent / WORK).glob("spool*"))
    with progress("Repairing", len(manifest.stored_sites(store))) as advance:
        for lines in (*map(spool_repair.repair, spools), repair_lake(store, advance)):
            for line in lines:
                print(line, flush=True)
                repaired = True
    views.publish(store)
    if not repaired:
        print("Nothing needs repair.")
        return
    try:
        settings = load(config)
    except SunlakeError as error:
        raise SunlakeError(
            f"{error}\nThe files are repaired. Mend the settings, then `sunlake run`."
        ) from None
    compute_sites(settings, list(settings.sites), time.time())
