"""Put this file in an Airflow's DAGs folder to give it sunlake's two DAGs."""

from sunlake.dags.daily import dag as daily
from sunlake.dags.update import dag as update

__all__ = ["daily", "update"]
