"""A sample of times to failure, from a table as a statistics program or an engineer keeps it."""

from .reading import read_table

__all__ = ["read_table"]
