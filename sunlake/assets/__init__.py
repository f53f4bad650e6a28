"""The kinds of asset. Each module holds a kind's settings, its model and its daily figures."""
