"""The two ways a command is refused."""


class InputError(Exception):
    """Input that cannot be used. The message names the file, the place and the cause."""


class FileError(InputError):
    """A file that cannot be written, most often because it is open in Excel."""
