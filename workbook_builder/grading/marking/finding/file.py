"""What the searches for a file's tasks have in common."""

from workbook_builder.sheets.cells import Site
from workbook_builder.xlsx.reader import Book

from .captions import Captions
from .pool import Known, Pool, rounded
from .target import Match
from .wiring import Wiring


class File:
    def __init__(self, book: Book) -> None:
        self.pool = Pool(book)
        self.wiring, self.captions = Wiring(book, self.pool), Captions(self.pool)
        self.found: dict[str, Match] = {}
        """By the item's defined name."""
        self.taken: dict[Site, str] = {}
        """Each cell that is spoken for, with its item if it has one. A cell serves one item."""
        self.known = Known()
        self.copies: dict[str, list[Match]] = {}
        """Where each given list is written out, by its values."""

    def take(self, item: str, match: Match) -> None:
        self.found[item] = match
        self.taken |= dict.fromkeys(match.sites.values(), item)
        numbers = self.pool.numbers
        self.known.add(numbers[site] for site in match.sites.values() if site in numbers)

    def holds(self, value: float) -> bool:
        """In a cell of its own, or typed into a formula. A long list may hold it by chance."""
        is_alone = not all(map(self.wiring.is_in_list, self.pool.holding(value)))
        return is_alone or rounded(value) in self.wiring.constants

    def has_given(self, value: float) -> bool:
        """It may stand as its complement, its inverse or a percentage, if that is not round."""
        forms = (1 - value, 1 / (value or 1), 100 * value)
        telling = (form for form in forms if rounded(form) != float(f"{form:.1g}"))
        return value in (0, 1) or any(map(self.holds, (value, *telling)))
