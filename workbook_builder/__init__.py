"""Personal Excel coursework in reliability engineering: build it, mark it, print it.

The names in `__all__` are the whole public API; docs/contributing/python.md describes them.
Each is imported when first used, so that the command line starts without numpy, scipy or pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import FileError, InputError

if TYPE_CHECKING:
    from .building.build import Built, build
    from .course.solve import Solution, solve
    from .grading.check import check
    from .printing.papers import print_pdf

__all__ = ["Built", "FileError", "InputError", "Solution", "build", "check", "print_pdf", "solve"]

_HOMES = {
    "Built": "building.build",
    "build": "building.build",
    "Solution": "course.solve",
    "solve": "course.solve",
    "check": "grading.check",
    "print_pdf": "printing.papers",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
