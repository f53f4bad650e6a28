"""Airflow's DAGs folder. The DAGs only wire up `sunlake.pipeline.tasks`."""
