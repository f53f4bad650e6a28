"""Once a day: close the day that has ended and compact the lake.

A backfill computes each of its dates again, as the sites' local days.
"""

from datetime import timedelta

from airflow.sdk import DAG, CronDataIntervalTimetable, get_current_context, task

from sunlake.dags.shared import DEFAULTS, alert, collect, outputs, publish, site_batches


@task
def close(names: list[str]) -> list[str]:
    from sunlake.pipeline import tasks

    # A run that was triggered by hand may have no date.
    start = get_current_context().get("data_interval_start")
    return tasks.close(names, start.date() if start else None)


with DAG(
    "sunlake_daily",
    schedule=CronDataIntervalTimetable("0 0 * * *", timezone="UTC"),
    dagrun_timeout=timedelta(hours=12),
    doc_md=__doc__,
    **DEFAULTS,
) as dag:
    collected = collect()
    closed = close.expand(names=site_batches())
    collected >> closed
    published = publish(collected, closed)
    alert(published)
    published >> outputs()
