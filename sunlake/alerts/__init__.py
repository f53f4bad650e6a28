"""Tells people about faults. It never judges; it decides who hears what, and when."""
