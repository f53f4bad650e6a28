"""The read-only API: the rows of any public view, for programs such as Grafana."""

ROOT = "/api/v1"
