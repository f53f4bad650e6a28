"""Compares an asset's output with its references and with its own past."""
