"""The two ways a command is refused."""

from collections.abc import Sequence


class InputError(Exception):
    """Input that cannot be used. The message names the file, the place and the cause."""


class FileError(InputError):
    """A file that cannot be written, most often because it is open in Excel."""

    @classmethod
    def raise_for(cls, problems: Sequence["FileError"]) -> None:
        """One message, once everything that could be written has been."""
        if problems:
            others = f" So it is with {len(problems) - 1} more." if problems[1:] else ""
            raise cls(f"{problems[0]}{others} Everything else was written.")
