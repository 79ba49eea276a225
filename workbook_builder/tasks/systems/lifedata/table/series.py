"""What a table's columns were found to hold."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from workbook_builder.text.messages import Message

from .states import States


@dataclass(frozen=True)
class Series:
    """A column of times. Their state is that of the whole series, or stands beside each."""

    time: int
    count: int | None = None
    failed: bool | None = None
    states: States | None = None
    tally: int | None = None
    """How many units were in the series' state at that time. An empty cell is none."""
    start: int | None = None
    """The column in which intervals start. They end in `time`."""

    @property
    def times(self) -> list[int]:
        return [self.time] if self.start is None else [self.start, self.time]


@dataclass
class Columns:
    series: list[Series] = field(default_factory=list)
    meanings: dict[int, Message] = field(default_factory=dict)
    """Of every column that is taken."""
    doubts: list[Message] = field(default_factory=list)
    units: list[int] = field(default_factory=list)
    """Columns that give each row's unit."""
    numbering: list[int] = field(default_factory=list)
    """Unused columns of figures. A word in one is the label of a total."""

    def unused(self, columns: Iterable[int]) -> list[int]:
        return [column for column in columns if column not in self.meanings]
