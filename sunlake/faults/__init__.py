"""Finds faults. Rules judge minutes, spells record that by day, and episodes join the spells."""
