"""The optional outputs that follow a run. They only read the lake. Each may fail alone."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sunlake.config import document
from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    from sunlake.config.loading import Config

_KEYS = ("database_file", "home_assistant")


@dataclass
class Report:
    warnings: list[str] = field(default_factory=list)
    # What makes the run count as failed.
    errors: list[str] = field(default_factory=list)


def are_wanted() -> bool:
    """Whether the settings name any, which is known without the seconds that imports take."""
    given = document.Document(document.find()).data(only=_KEYS)
    return any(value is not None for value in given.values())


def refresh(config: "Config", now: float) -> Report:
    report = Report()
    if config.home_assistant and config.mqtt:
        from sunlake.pipeline.outputs import home_assistant

        try:
            home_assistant.publish(config, config.mqtt, config.home_assistant, now)
        except SunlakeError as error:
            # Home Assistant shows this by itself, since its sensors expire.
            report.warnings.append(f"Home Assistant was not updated. {error}")
    if config.database_file:
        from sunlake.pipeline.outputs import database_file

        try:
            report.warnings += database_file.write(config.store(), config.database_file)
        except SunlakeError as error:
            report.errors.append(str(error))
    return report
