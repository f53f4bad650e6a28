"""The Parquet lake, which is sunlake's only state. docs/lake.md describes the format."""
