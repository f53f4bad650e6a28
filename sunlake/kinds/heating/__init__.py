"""A tank that heats water or rooms."""
