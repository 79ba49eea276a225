"""Whether a row is a student. It is judged by how it agrees with the rest of its table."""

import re
from dataclasses import dataclass

from workbook_builder.course.students import has_digit
from workbook_builder.tables import Block
from workbook_builder.text.messages import Message

from . import looks
from .columns import Columns
from .other_rows import Kind, group_in, kind_of_stray
from .rows import Row, Usual


@dataclass(frozen=True)
class Judge:
    block: Block
    columns: Columns
    usual: Usual

    def kind_of(self, row: Row, is_signed: bool) -> Kind:
        """`is_signed` says that an office stands in this row, or alone in the one above."""
        line, usual, has_ids = row.line, self.usual, self.columns.id is not None
        if self._continues_row_above(row):
            return "remark"
        if row.is_tally:
            return "doubtful" if usual.is_like_id(row.id) else "remark"
        is_heading = len(line.own_cells()) == 1 and bool(group_in(line, is_lone=not row.id))
        any_text_is_name = not (usual.has_plain_names or is_heading or is_signed)
        has_name = looks.is_person(row.name) or (any_text_is_name and bool(row.name))
        if line.number < usual.first_row and not row.id:
            is_apart = usual.is_numbered or has_ids or is_signed
            return "doubtful" if has_name and not is_apart else kind_of_stray(line, is_signed)
        if not has_ids:
            is_student = self._is_student_by_name(row, has_name, is_signed)
        elif row.id and not is_heading:
            is_student = self._is_student_by_id(row, has_name, is_signed)
        else:  # a student who lacks an ID, and for whom the roster will be refused
            is_in_list = row.number is not None or not (is_signed or usual.is_numbered)
            is_student = has_name and is_in_list
        return "student" if is_student else self._kind_of_other(row, is_signed)

    def _continues_row_above(self, row: Row) -> bool:
        """Its ID and its name are in cells that are merged with those above."""
        own = [k for k in (self.columns.id, *self.columns.name) if k in row.line.cells]
        return bool(own) and row.line.carried.issuperset(own)

    def _is_student_by_name(self, row: Row, has_name: bool, is_signed: bool) -> bool:
        if row.number is not None:
            return has_name or looks.may_be_name(row.name)
        is_merged = any(row.line.spans.get(column, 1) > 1 for column in self.columns.name)
        is_title = is_merged and len(row.line.cells) == 1 and not looks.is_surely_person(row.name)
        return has_name and not (self.usual.is_numbered or is_signed or is_title)

    def _is_student_by_id(self, row: Row, has_name: bool, is_signed: bool) -> bool:
        # An ID is of the usual shape if another row has that shape too.
        own_count = 1 if has_name and not row.has_office else 0
        has_usual_id = self.usual.id_shapes[looks.shape(row.id)] > own_count
        stands_apart = row.has_office or (self.usual.is_numbered and row.number is None)
        if not self.columns.name:  # in a list of IDs alone, the ID stands for the name
            has_name = not is_signed and has_digit(row.id) and row.id.count(" ") < 3
        elif not self.block.header and not has_usual_id:
            stands_apart = True  # any sentence may have two capitals and a figure
        return (
            (has_name and not stands_apart)
            or (row.number is not None and (has_name or has_digit(row.id)))
            or (has_usual_id and not (self.usual.is_numbered and row.has_office))
            or (has_name and looks.is_code(row.id) and not is_signed)
        )

    def _kind_of_other(self, row: Row, is_signed: bool) -> Kind:
        is_in_numbering = self.usual.is_numbered and row.number is not None
        if self.usual.is_like_id(row.id) or (is_in_numbering and row.name[:1].isupper()):
            return "doubtful"
        if not is_signed:
            self._refuse_if_shifted(row)
            if self._may_be_student(row) and not group_in(row.line, is_lone=True):
                return "doubtful"
        return kind_of_stray(row.line, is_signed)

    def _refuse_if_shifted(self, row: Row) -> None:
        """It has an ID and a name, but not in their columns."""
        if self.columns.id is None or not self.columns.name:
            return
        cells = row.line.cells.values()
        has_id = any(map(self.usual.is_like_id, re.split(r"[\s,;|]+", " ".join(cells))))
        parts = (part for cell in cells for part in re.split(r"[,;|]", cell))
        if has_id and any(map(looks.is_person, parts)):
            raise self.block.page.refusal(row.line, Message("row_out_of_place"))

    def _may_be_student(self, row: Row) -> bool:
        if looks.is_code(row.id) and " " not in row.id:
            return True
        if looks.is_person(row.name) and (self.block.header or row.id):
            return True
        # Where there are names alone, one may have been typed carelessly.
        is_sentence = row.name.count(" ") > 2 or " - " in row.name
        is_note = is_sentence or looks.SET_ASIDE.search(row.name)
        return self.columns.id is None and looks.may_be_name(row.name) and not is_note
