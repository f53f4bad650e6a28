"""sunlake.yaml. Each part of sunlake owns its settings; this package composes and loads them."""
