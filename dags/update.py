"""Every five minutes: compute what new readings or settings changed, find faults, and alert."""

from datetime import timedelta

from airflow.sdk import DAG, task

from sunlake.dags.shared import DEFAULTS, alert, collect, outputs, publish, site_batches


@task
def update(names: list[str]) -> list[str]:
    from sunlake.pipeline import tasks

    return tasks.update(names)


with DAG(
    "sunlake_update",
    schedule="*/5 * * * *",
    dagrun_timeout=timedelta(hours=4),
    doc_md=__doc__,
    **DEFAULTS,
) as dag:
    collected = collect()
    updated = update.expand(names=site_batches())
    collected >> updated
    published = publish(collected, updated)
    alert(published)
    published >> outputs()
