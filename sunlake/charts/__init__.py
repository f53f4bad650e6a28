"""Charts as data. Kinds of asset declare them, and the dashboard draws them."""
