"""Faults of sensors and loggers. A fault's module is named after it."""
