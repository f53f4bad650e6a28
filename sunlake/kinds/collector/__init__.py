"""A solar thermal collector or field."""
