"""The gradebook in the class folder: taking the teacher's changes from it, and replacing it."""

from contextlib import suppress
from pathlib import Path

from workbook_builder.course.archive import dated
from workbook_builder.course.folder import GRADEBOOK
from workbook_builder.course.ledger import Ledger
from workbook_builder.errors import FileError
from workbook_builder.files import remove_files, write_file, writing_whole
from workbook_builder.grading.intake.submissions import digest_of
from workbook_builder.grading.records import Ruling, Shown
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message

from .changes import changes_in

_CELLS_NAMED = 5
_BOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class GradebookFile:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.path = ledger, ledger.folder / GRADEBOOK
        self.taken: bytes | None = None
        """What the file held when its changes were last taken."""
        self.strays: dict[str, list[str]] = {}

    def content(self) -> bytes | None:
        try:
            return self.path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError:
            raise FileError.at(self.path, Message("gradebook_open")) from None

    def _is_edited(self, content: bytes) -> bool:
        return digest_of(content) not in {shown.digest for shown in self.ledger.read(Shown)}

    def edited_size(self) -> int:
        """Its bytes, or 0 if it is as we wrote it."""
        content = self.content()
        return len(content) if content and self._is_edited(content) else 0

    def take_changes(self) -> list[Ruling]:
        """Puts them on record: all or, if a cell is refused, none."""
        rulings = self.read_changes()
        self.ledger.add(*rulings)
        return rulings

    def read_changes(self) -> list[Ruling]:
        content = self.content()
        if content is None or content == self.taken or not self._is_edited(content):
            self.taken = content
            return []
        changes = changes_in(self.ledger, self.path, content)
        self.taken, self.strays = content, changes.strays
        for notice in changes.notices:
            tell(notice)
        return changes.rulings

    def take_copy(self, name: Path, content: bytes) -> None:
        """The changes in a gradebook that was filled in outside the class folder."""
        changes = changes_in(self.ledger, name, content, is_copy=True)
        write_file(copy := dated(self.ledger.folder, GRADEBOOK), content)
        self.ledger.add(*changes.rulings)
        taken = Message("rulings_taken", count=len(changes.rulings))
        for notice in (*changes.notices, taken, Message("gradebook_kept", copy=copy)):
            tell(notice)
        _tell_of_strays(changes.strays)

    def point_out_namesakes(self) -> None:
        """Such as `gradebook (1).xlsx`, or the `gradebook.ods` that LibreOffice offers to save."""
        with suppress(OSError):
            for other in sorted(self.path.parent.glob(f"*{self.path.stem}*.*")):
                is_book = other.suffix in _BOOKS and not other.name.startswith(("~", "."))
                if is_book and other.stat().st_mtime > self.path.stat().st_mtime:
                    tell(Message("other_gradebook", other=other, file=self.path))

    def replace(self, content: bytes, state: str) -> None:
        earlier = self.ledger.last(Shown)
        # On record first: after a kill, the old file then passes for an older copy. That is the
        # safe mistake, since an older copy can withdraw no later ruling.
        self.ledger.add_if_new(Shown(state=state, digest=digest_of(content)))
        try:
            if content == self.taken or self._put(content):
                return
            tell(Message("gradebook_saved_meanwhile", file=self.path))
        except FileError:
            self._still_shown(earlier)
            raise
        self._still_shown(earlier)

    def _still_shown(self, earlier: Shown | None) -> None:
        if earlier:
            self.ledger.add_if_new(Shown(state=earlier.state, digest=earlier.digest))

    def _put(self, content: bytes) -> bool:
        """Unless the file has been saved since it was read. One that was edited is kept."""
        copy, placed = None, False
        try:
            if self.taken is not None and self._is_edited(self.taken):
                write_file(copy := dated(self.ledger.folder, GRADEBOOK), self.taken)
            with writing_whole(self.path) as part:
                part.write_bytes(content)
                placed = self.content() == self.taken
                if not placed:
                    part.unlink()
        except FileError:
            if copy and self.content() == self.taken:
                remove_files([copy])
            raise
        if copy:
            tell(Message("gradebook_kept", copy=copy))
        if placed:
            _tell_of_strays(self.strays)
        return placed


def _tell_of_strays(strays: dict[str, list[str]]) -> None:
    if places := [_stray_place(sheet, cells) for sheet, cells in strays.items()]:
        tell(Message("only_in_copy", places=places))


def _stray_place(sheet: str, cells: list[str]) -> Message:
    if not cells:
        return Message("own_sheet", sheet=sheet)
    named = [*cells[:_CELLS_NAMED], "…"] if len(cells) > _CELLS_NAMED else cells
    return Message("own_cells", sheet=sheet, cells=named)
