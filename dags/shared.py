"""The tasks and settings that both DAGs have.

Tasks import the pipeline when they run, since Airflow parses these files again and again.
"""

from datetime import UTC, datetime, timedelta
from typing import Any

from airflow.sdk import task
from airflow.sdk.exceptions import AirflowFailException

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


@task
def collect() -> list[str]:
    """File newly landed readings under their sites."""
    from sunlake.pipeline import tasks

    return tasks.collect()


@task
def site_batches() -> list[list[str]]:
    from sunlake.pipeline import tasks

    return tasks.site_batches()


@task(trigger_rule="none_failed")
def publish(from_collect: Any, from_batches: Any) -> None:
    """Write views.sql, and fail the run if a site was held back. Trying again would not help."""
    from sunlake.pipeline import tasks

    # A slice fetches the batches' results in one request.
    if problems := tasks.publish([from_collect, *(from_batches or [])[:]]):
        raise AirflowFailException(problems)
