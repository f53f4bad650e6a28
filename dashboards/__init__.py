"""Presentations of the SQL views. They read nothing else."""
