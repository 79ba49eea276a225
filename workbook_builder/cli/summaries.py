"""What each command says when it is done. It ends with what to do next."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from workbook_builder.text.language import language
from workbook_builder.text.messages import Message, Phrase, out_flag, quoted
from workbook_builder.text.times import show_time

if TYPE_CHECKING:
    from workbook_builder.building.build import BuiltClass
    from workbook_builder.grading.check import Checked
    from workbook_builder.grading.history import History
    from workbook_builder.grading.reports.moodle import Exported

_MOST_LINES = 15


def say_next(step: Message) -> None:
    print(f"\n{Message('next', step=step)}")


def after_init(course: Path, roster: Path, inbox: Path, workbook: Path | None) -> None:
    from workbook_builder.course.starter_folder import class_folder_for
    from workbook_builder.toml_files import read_toml

    print(Message("started", course=course, roster=roster, inbox=inbox))
    if workbook:
        print(Message("started_from", workbook=workbook, course=course))
    if read_toml(course)["lang"] != language():
        print(Message("started_in_russian", course=course))
    out = out_flag(class_folder_for(course))
    say_next(Message("next_after_init", roster=quoted(roster), course=quoted(course), out=out))


def after_roster(file: Path, columns: Mapping[str, str], sheets: Sequence[str]) -> None:
    from workbook_builder.course.starter_folder import class_folder_for, course_beside

    flags = [f" --column {quoted(f'{field}={column}')}" for field, column in columns.items()]
    flags += [f" --sheet {quoted(sheet)}" for sheet in sheets]
    if course := course_beside(file):
        flags += [f" --course {quoted(course)}", out_flag(class_folder_for(course))]
    say_next(Message("next_after_roster", roster=quoted(file), flags="".join(flags)))


def after_build(done: "BuiltClass", roster: Path | None) -> None:
    from workbook_builder.course.folder import INBOX
    from workbook_builder.course.sample import is_placeholder, is_sample

    built, classroom = done
    handouts = built.folder / "handouts"
    print(
        Message(
            "built",
            count=len(built.handouts),
            tasks=list(classroom.course.tasks),
            handouts=handouts,
            solutions=built.folder / "solutions",
            key=built.key,
        )
    )
    for notice in done.notices():
        print(notice)
    if not any(map(is_placeholder, classroom.students)):
        inbox: Phrase = Message("word_folder")
        if roster and (roster.parent / INBOX).is_dir():
            inbox = quoted(roster.parent / INBOX)
        say_next(
            Message("next_hand_out", handouts=handouts, inbox=inbox, out=out_flag(built.folder))
        )
    elif not is_sample(classroom.students):
        say_next(Message("next_drop_placeholders"))
    elif roster:
        say_next(Message("next_edit_roster", roster=roster))
    else:
        say_next(Message("next_own_class", handouts=handouts))


def after_check(checked: "Checked", folder: Path) -> None:
    from workbook_builder.sheets import Wording

    if checked.found and not any(checked.found):
        # `check` has said that it found no file, and there is nothing to count.
        say_next(Message("next_fill_folder"))
        return
    if checked.found:
        print(Message("files_found", new=checked.found.marked, seen=checked.found.seen))
    _say_marks(checked, folder)
    for doubt in checked.course.doubts():
        print(doubt)
    gradebook, out = folder / "gradebook.xlsx", out_flag(folder)
    say = Wording("grading", checked.course.lang)
    if any(student.undecided and student.grade is None for student in checked.everyone):
        say_next(Message("next_review", gradebook=gradebook, sheet=say("tab_review"), out=out))
    elif any(student.is_held for student in checked.everyone):
        say_next(Message("next_held", gradebook=gradebook, sheet=say("tab_flags"), out=out))
    elif any(student.has_mark for student in checked.everyone):
        say_next(Message("next_return", gradebook=gradebook, feedback=folder / "feedback", out=out))
    else:
        say_next(Message("next_check", out=out))


def after_history(history: "History", folder: Path) -> None:
    print(history.member.label)
    print(*(f"  {show_time(time)}  {event}" for time, event in history.events), sep="\n")
    print(Message("as_it_stands"), *(f"  {line}" for line in history.totals), sep="\n")
    gradebook = folder / "gradebook.xlsx"
    say_next(Message("next_after_history", gradebook=gradebook, out=out_flag(folder)))


def after_demo(checked: "Checked", folder: Path) -> None:
    from workbook_builder.course.folder import INBOX

    print(Message("handed_in", folder=folder / INBOX))
    _say_marks(checked, folder)
    say_next(Message("next_after_demo", gradebook=folder / "gradebook.xlsx"))


def after_print(paper: str, files: Sequence[Path], folder: Path) -> None:
    print(*files, sep="\n")
    steps = {
        "statements": Message("next_after_statements", out=out_flag(folder)),
        "tables": Message("next_after_tables"),
        "grades": Message("next_after_grades", out=out_flag(folder)),
    }
    say_next(steps.get(paper, Message("next_after_answers")))


def after_moodle(what: str, exported: "Exported", folder: Path) -> None:
    print(Message("exported", count=exported.count), *exported.files, sep="\n")
    _say_list(Message("left_out"), exported.left_out, most=len(exported.left_out))
    if what == "handouts":
        say_next(Message("next_upload_handouts", out=out_flag(folder)))
    else:
        say_next(Message("next_upload_grades"))


def _say_marks(checked: "Checked", folder: Path) -> None:
    from workbook_builder.sheets import Wording

    count = Counter(student.status for student in checked.everyone)
    print(
        Message(
            "checked",
            graded=count["graded"],
            missing=count["missing"],
            unreadable=count["unreadable"],
        )
    )
    say, notes = Wording("grading", language()), []
    for student in checked.everyone:
        flags = [name for name in student.flag_names() if name != "unreadable_file"]
        remarks: list[Phrase] = [say(f"flag_{name}") for name in flags]
        if student.is_held:
            remarks.append(Message("grade_held"))
        if student.undecided:
            remarks.append(Message("to_review", count=len(student.undecided)))
        if remarks:
            notes.append(Message("at", place=student.member.label, cause=remarks))
    _say_list(Message("to_look_at"), notes)
    unmatched = [f"{file.file}: {file.reason.text(say.lang)}" for file in checked.unmatched]
    _say_list(Message("not_marked"), unmatched)
    print(Message("reports", gradebook=folder / "gradebook.xlsx", feedback=folder / "feedback"))


def _say_list(title: Message, lines: Sequence[Phrase], most: int = _MOST_LINES) -> None:
    if lines:
        print(title, *(f"  {line}" for line in lines[:most]), sep="\n")
    if len(lines) > most:
        print(f"  {Message('more_in_gradebook', count=len(lines) - most)}")
