"""One file or folder for each kind of asset, with its settings, tables, rules and charts."""
