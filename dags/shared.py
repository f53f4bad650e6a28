"""The tasks and settings that the DAGs share.

Tasks import the pipeline when they run, since Airflow parses these files again and again.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import Any

from airflow.sdk import get_current_context, task
from airflow.sdk.exceptions import AirflowFailException

from sunlake.errors import SettingsError

DEFAULTS: dict[str, Any] = {
    # Early, so that a backfill may reach any recorded day.
    "start_date": datetime(1980, 1, 1, tzinfo=UTC),
    "catchup": False,
    "max_active_runs": 1,
    "tags": ["sunlake"],
    "default_args": {
        "retries": 2,
        "retry_delay": timedelta(seconds=30),
        "execution_timeout": timedelta(hours=1),
    },
}


@contextmanager
def without_retry_if_hopeless() -> Iterator[None]:
    """A mistake in sunlake.yaml does not mend itself, and trying again only delays its alert."""
    try:
        yield
    except SettingsError as error:
        raise AirflowFailException(str(error)) from None


@task
@without_retry_if_hopeless()
def collect() -> list[str]:
    """File newly landed readings under their sites."""
    from sunlake.pipeline import tasks

    return tasks.collect()


@task
@without_retry_if_hopeless()
def site_batches() -> list[list[str]]:
    from sunlake.pipeline import tasks

    return tasks.site_batches()


@task(trigger_rule="none_failed")
def publish(from_collect: Any, from_batches: Any) -> dict[str, list[str]]:
    """Write views.sql."""
    from sunlake.pipeline import tasks

    # A slice fetches the batches' results in one request.
    return {"held_back": tasks.publish([from_collect, *(from_batches or [])[:]])}


# Where slots are scarce, the alerts go first.
@task(priority_weight=0)
def outputs() -> None:
    """Refresh the database file and Home Assistant's sensors, if sunlake.yaml asks for them."""
    from sunlake.pipeline.outputs import are_wanted

    if are_wanted():
        from sunlake.pipeline import tasks

        if errors := tasks.refresh_outputs():
            raise AirflowFailException("\n".join(errors))


@task(trigger_rule="all_done")
def alert(published: Any) -> None:
    """Send alerts, also about this run. It then fails the run if anything went wrong."""
    from sunlake.pipeline import tasks

    # Without a result, `publish` has failed or never ran.
    problems = published["held_back"] if published else ["An earlier task has failed."]
    problems += tasks.alert(get_current_context()["dag"].dag_id, failed=not published)
    if problems:
        # Trying again at once would not help.
        raise AirflowFailException("\n".join(problems))
