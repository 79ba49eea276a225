"""Marks every task of one file as one student's work, in a handout's cells or by its values."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from workbook_builder.authored.files import blank_handout
from workbook_builder.course.classroom import Member
from workbook_builder.course.lookup import scheme_of, task_of
from workbook_builder.course.settings import Course
from workbook_builder.grading.intake.directory import Directory
from workbook_builder.grading.intake.locate import Located
from workbook_builder.grading.intake.pointers import areas_in
from workbook_builder.grading.records import Item, Marked, Writing
from workbook_builder.sheets import Chart, Essay, Wording
from workbook_builder.sheets.cells import Site, is_blank
from workbook_builder.sheets.model import Model, defined_name
from workbook_builder.tasks.slips import Answers
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.package import chart_count
from workbook_builder.xlsx.parts import Parts
from workbook_builder.xlsx.reader import Book

from .evidence import Comparisons, reading_flags
from .experiment import find_typed
from .finding.file import File
from .finding.finder import find
from .handout import as_shown, is_blank_in, is_handout, located_in, marked_in_handout
from .items import LONGEST_WORDS, common_slips, scored_items
from .marked_task import MarkedTask
from .own_layout import (
    doubt_what_may_be_anothers,
    doubt_what_may_be_carried,
    doubt_what_stands_elsewhere,
    file_to_search,
    has_other_formulas,
    layout_flags,
    point_to_likeliest,
)
from .own_route import carry_along_own_formulas
from .problem import Problem
from .rivals import doubt_strays
from .traits import traits_of, traits_of_layout
from .verdicts import judged


@dataclass
class AllTasks:
    book: Book
    member: Member
    mark: Marked
    """It is filled in."""
    directory: Directory
    comparisons: Comparisons
    pointed: Mapping[str, str]
    """The teacher's cells, by item."""

    def run(self, problems: list[Problem]) -> bool:
        """False for a file that has nothing of this student's assignment."""
        tasks, ours = self._in_handout(problems)
        items = {}
        if not tasks or self._has_work_elsewhere(tasks, ours):
            file = file_to_search(self.book, ours)
            sought = [x for x in problems if not tasks or is_blank_in(tasks[x.name])]
            items = self._in_own_layout(file, sought, in_handout=bool(tasks))
            for problem in problems:
                if tasks and problem.name not in items:
                    doubt_what_stands_elsewhere(tasks[problem.name], problem, file)
        if not tasks and not items:
            return False
        for problem in problems:
            found = items.get(problem.name) or self._scored_in_handout(tasks[problem.name], problem)
            self.mark.items |= {defined_name(problem.name, x): item for x, item in found.items()}
        return True

    def _in_handout(self, problems: list[Problem]) -> tuple[dict[str, MarkedTask], set[Site]]:
        """Each marked task, and the handout's own cells. Both are empty if it is no handout."""
        book, located = self.book, [located_in(self.book, problem) for problem in problems]
        if not is_handout(book, problems, located) or not any(x.entries for x in located):
            return {}, set()
        tasks = {x.name: marked_in_handout(book, x, cells) for x, cells in zip(problems, located)}
        read = [marked.located for marked in tasks.values()]
        taken = {entry.site for x in read for name in x.entries for entry in x.cells(name)}
        for marked in tasks.values():
            doubt_strays(book, marked, taken, self.directory.mark_in)
        charts = sum(isinstance(block, Chart) for x in problems for block in as_shown(x).blocks())
        if scheme := scheme_of(problems[0].course):
            charts += chart_count(Parts(blank_handout(scheme)).zip)
        self.mark.charts = max(0, self.mark.charts - charts)
        return tasks, taken.union(*(x.steps for x in read))

    def _has_work_elsewhere(self, tasks: Mapping[str, MarkedTask], ours: set[Site]) -> bool:
        """Some answers are empty, and a sheet that is not the handout's has formulas.

        A teacher's own workbook is left out, since it may have come with such sheets.
        """
        built_in = [marked for marked in tasks.values() if not marked.model.placement]
        lacks = any(is_blank_in(x) or "missing" in x.verdicts.values() for x in built_in)
        return lacks and has_other_formulas(self.book, ours)

    def _scored_in_handout(self, marked: MarkedTask, problem: Problem) -> dict[str, Item]:
        carry_along_own_formulas(self.book, marked)
        items = self._scored(marked, problem)
        self.mark.flags += self.comparisons.input_flags(self.member, marked)
        self.mark.flags += self.comparisons.variant_flags(self.member, marked, items)
        return items

    def _in_own_layout(
        self, file: File, problems: list[Problem], in_handout: bool
    ) -> dict[str, dict[str, Item]]:
        """The items by task. In a handout, a task of which no trace is found is left out."""
        mark = self.mark
        pointed = {item: areas_in(cells, self.book.sheets) for item, cells in self.pointed.items()}
        founds = [
            x for x in find(file, problems, pointed, in_handout) if x.has_trace or not in_handout
        ]
        flags = [list(self.comparisons.layout_flags(self.member, x, file)) for x in founds]
        if not any(flags) and not any(found.is_theirs for found in founds):
            return {}
        mark.flags += layout_flags(founds)
        mark.layouts, items = {x.problem.name: x.choices for x in founds}, {}
        for found, own in zip(founds, flags):
            marked = judged(found.problem, found.located)
            carry_along_own_formulas(self.book, marked)
            doubt_what_may_be_carried(marked, found, file)
            if any(flag.name == "other_variant" for flag in own):
                doubt_what_may_be_anothers(marked)
            mark.flags += own
            items[found.problem.name] = self._scored(marked, found.problem)
            # With no answer found, it must not displace the same task in an earlier file.
            if not found.has_answers and found.problem.name not in mark.blank:
                mark.blank.append(found.problem.name)
            point_to_likeliest(items[found.problem.name], marked, found, file)
        return items

    def _scored(self, marked: MarkedTask, problem: Problem) -> dict[str, Item]:
        mark, model, slips = self.mark, marked.model, _slips(problem.course, marked)
        if is_blank_in(marked):
            mark.blank.append(model.name)
        if model.name in (mark.layouts or {}):
            mark.traits += traits_of_layout(marked)
        else:
            mark.traits += traits_of(self.book, marked, usual=set(slips))
        find_typed(self.book, marked)
        items = scored_items(marked, problem.course.marking, problem.level == "exam")
        for name, item in items.items():
            item.slips = slips.get(name, []) if item.verdict in ("wrong", "missing") else []
        mark.writings += _writings(model, marked.located)
        mark.flags += reading_flags(model, marked.located)
        return items


def _slips(course: Course, marked: MarkedTask) -> dict[str, list[str]]:
    """The usual mistakes that were made, by item."""
    model, found = marked.model, defaultdict(list)
    if all(verdict == "correct" for verdict in marked.verdicts.values()):
        return {}
    right, theirs, task = Answers(marked.right), Answers(marked.values), task_of(course, model.name)
    for name in {cell[0] for cell in marked.cells_judged("wrong")}:
        for key in common_slips(marked.items[name], right, theirs):
            found[name].append(Wording("grading", model.say.lang)(key))
    if task.slips:
        for slip in task.slips(marked.inputs, right, theirs):
            found[slip.item].append(model.say(f"slip_{slip.key}", **slip.details))
    return found


def _writings(model: Model, located: Located) -> Iterator[Writing]:
    for block in model.blocks():
        if isinstance(block, Essay):
            value = located.cut(block.quantity)[0][0].value
            has_words = isinstance(value, str) and not is_blank(value)
            text = str(value).strip()[:LONGEST_WORDS] if has_words else ""
            yield Writing(task=model.name, prompt=plain(block.prompt), text=text)
