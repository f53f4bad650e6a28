"""From stored readings to published tables. `sunlake run` and the DAGs both call `steps`."""
