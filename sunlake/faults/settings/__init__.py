"""settings_error: readings that a slip in sunlake.yaml explains better than any hardware fault."""
