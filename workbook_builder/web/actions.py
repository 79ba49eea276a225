"""What the jobs do. Each is a command's work, by the command's own function."""

from pathlib import Path

from workbook_builder.building.build import build_class, request_for
from workbook_builder.building.drafts import Draft, build_draft
from workbook_builder.course.folder import read_class
from workbook_builder.course.workers import Progress
from workbook_builder.demo import run_demo
from workbook_builder.grading.check import check_class, export_for_moodle, give_file, take_gradebook
from workbook_builder.grading.reporting import renew_reports
from workbook_builder.notices import tell
from workbook_builder.printing.papers import print_pdf
from workbook_builder.tables import Choice
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message

from .uploads import Upload


def sample(folder: Path, jobs: int, progress: Progress) -> None:
    run_demo(folder, language(), jobs, progress)


def issue(
    draft: Draft,
    choice: Choice,
    prune: bool,
    rename: list[str],
    folder: Path,
    jobs: int,
    progress: Progress,
) -> None:
    before = read_class(folder).by_key if draft.issued else {}
    built = build_draft(draft, folder, choice, prune, rename, jobs, progress)
    for notice in built.notices():
        tell(notice)
    joined = [x.label for x in built.classroom.students if x.key not in before]
    if before and joined:
        tell(Message("newcomers", students=joined))
    draft.discard()
    check_class([], folder, jobs=jobs, progress=progress)


def build_again(folder: Path, jobs: int, progress: Progress) -> None:
    request, account = request_for(folder, None, Choice(), None)
    for notice in build_class(request, account, jobs, progress).notices():
        tell(notice)


def check_upload(upload: Upload, folder: Path, jobs: int, progress: Progress) -> None:
    checked = check_class(upload.paths(), folder, None, upload.received(), jobs, progress)
    upload.close()
    if found := checked.found:
        tell(Message("files_taken", new=found.marked, seen=found.seen, refused=found.refused))


def check_again(files: list[Path], folder: Path, jobs: int, progress: Progress) -> list[Path]:
    check_class([], folder, jobs=jobs, progress=progress)
    return files


def give(digest: str, student: str, folder: Path, jobs: int, progress: Progress) -> None:
    give_file(folder, digest, student)
    check_class([], folder, jobs=jobs, progress=progress)


def take_back(name: str, content: bytes, folder: Path, jobs: int, progress: Progress) -> None:
    take_gradebook(folder, name, content)
    check_class([], folder, jobs=jobs, progress=progress)


def renew(folder: Path, _: Progress) -> None:
    renew_reports(folder)


def print_paper(paper: str, folder: Path, jobs: int, progress: Progress) -> list[Path]:
    return print_pdf(paper, out=folder, jobs=jobs, progress=progress)


def for_moodle(what: str, worksheet: Path, folder: Path, *_: object) -> list[Path]:
    exported = export_for_moodle(what, worksheet, folder)
    for notice in (Message("exported", count=exported.count), *exported.left_out):
        tell(notice)
    return exported.files
