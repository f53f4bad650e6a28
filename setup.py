"""Lists the packages. All else is in pyproject.toml.

The folders at the top are installed below `sunlake`. The symbolic links to them in sunlake/ are
only for the linters, so a checkout without links installs just as well.
"""

from setuptools import find_packages, setup

FOLDERS = ("dags", "dashboards", "ingest", "models", "sql")
LINKS = [f"sunlake.{folder}{below}" for folder in FOLDERS for below in ("", ".*")]
AT_THE_TOP = find_packages(include=[link.removeprefix("sunlake.") for link in LINKS])

setup(
    packages=[
        *find_packages(include=["sunlake", "sunlake.*"], exclude=LINKS),
        *(f"sunlake.{package}" for package in AT_THE_TOP),
    ],
    package_dir={"sunlake": "sunlake", **{f"sunlake.{folder}": folder for folder in FOLDERS}},
)
