"""Starts and stops Airflow and the ingestor on one machine."""
