"""The progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from workbook_builder.text.messages import Message


@contextmanager
def progress_bar(title: Message) -> Iterator[Callable[[int, int], None]]:
    """It shows only on a terminal, and leaves nothing behind."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        str(title),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
