"""The command line: a thin face on the functions of the packages below it."""

from .commands import main

__all__ = ["main"]
