"""Heat meters, energy counters and the fluids that carry heat."""
