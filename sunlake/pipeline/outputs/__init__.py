"""The optional outputs that follow a run. They only read the lake, and none waits for another."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sunlake.config import document
from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    from sunlake.config.loading import Config

_KEYS = ("database_file",)


@dataclass
class Report:
    warnings: list[str] = field(default_factory=list)
    # What makes the run count as failed.
    errors: list[str] = field(default_factory=list)


def are_wanted() -> bool:
    """Whether the settings name any, which is known without the seconds that imports take."""
    return any(document.Document(document.find()).data(only=_KEYS).values())


def refresh(config: "Config") -> Report:
    report = Report()
    if config.database_file:
        from sunlake.pipeline.outputs import database_file

        try:
            report.warnings += database_file.write(config.store(), config.database_file)
        except SunlakeError as error:
            report.errors.append(str(error))
    return report
