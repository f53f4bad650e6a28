"""Settings of the interpreter that make a command start and end sooner."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def for_this_process() -> None:
    # No matrix here is large, and idle threads would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make millions of objects that never become garbage.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


class _NoPandas:
    @staticmethod
    def find_spec(name: str, *_: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("This command does without pandas.", name=name)


@contextmanager
def without_pandas() -> Iterator[None]:
    """pyarrow imports pandas wherever it is installed, which takes 0.3 s and 50 MB."""
    finder: Any = _NoPandas()
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
