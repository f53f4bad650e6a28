"""Rules judge minutes, intervals record that by day, and episodes join the intervals."""
