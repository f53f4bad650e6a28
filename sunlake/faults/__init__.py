"""The part of fault detection that no kind of asset owns."""
