"""The lake as DuckDB views, over the tables of every kind of asset."""

from sunlake.views.connection import connect, enough_for, glimpse, refresh
from sunlake.views.script import Scope, publish

__all__ = ["Scope", "connect", "enough_for", "glimpse", "publish", "refresh"]
