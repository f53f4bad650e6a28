"""What can happen to a file."""

import pyarrow.parquet as pq


def deleted(file):
    file.unlink()


def cut_short(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])


def emptied(file):
    file.write_bytes(b"")


def other_json(file):
    file.write_text("{}")


def flipped(file, group=0):
    """One byte of the values, in a file of readings."""
    content = bytearray(file.read_bytes())
    values = pq.read_metadata(file).row_group(group).column(4)
    content[(values.dictionary_page_offset or values.data_page_offset) + 100] ^= 0xFF
    file.write_bytes(content)
