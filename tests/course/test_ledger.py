"""The record outlives lost files, damage, kills, a full disk and a second command."""

import json
import random
import re
import shutil
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.support import ROOT, command, invoke, run
from tests.term import WORSE, Term, as_kills_leave_it
from workbook_builder import InputError, build, check
from workbook_builder.course.folder import open_class
from workbook_builder.course.ledger import Begun

VIEWS = ["class.json", "gradebook.xlsx", "gradebook.csv", "report.json", "feedback/07.html"]


@pytest.fixture(scope="module")
def ruled_once(tmp_path_factory):
    term = Term.begun(tmp_path_factory.mktemp("term"))
    term.mark_file("a.xlsx", term.work("07", WORSE))
    term.override("12", 11)
    term.recheck()
    return term


@pytest.fixture
def term(ruled_once, tmp_path):
    """07 has earned 16, and 12 was given 11."""
    return ruled_once.copied(tmp_path / "term")


def scores(out):
    return [student["score"] for student in check(out=out)["students"]]


def test_one_check_brings_back_every_report_and_class_json(term):
    before = [(term.out / name).read_bytes() for name in VIEWS]
    for path in term.out.iterdir():
        if path.name != "ledger.sqlite":
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    term.recheck()
    assert [(term.out / name).read_bytes() for name in VIEWS] == before


@pytest.mark.parametrize("content", [None, b"", b'{"format": 2, "cou', b"[]"])
def test_a_build_restores_class_json_and_installs_no_other_course(term, content):
    before = (path := term.out / "class.json").read_bytes()
    path.unlink() if content is None else path.write_bytes(content)
    assert "restored from the record" in term.say("build")
    assert path.read_bytes() == before and scores(term.out) == [16, 11]


def test_nothing_can_be_changed_in_it_or_removed(term):
    with closing(sqlite3.connect(term.out / "ledger.sqlite")) as connection:
        for statement in ("DELETE FROM entries", "UPDATE entries SET body = ''"):
            with pytest.raises(sqlite3.IntegrityError):
                connection.execute(statement)


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


DAMAGE = {
    "lost": lambda data: None,
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "overwritten": lambda data: random.Random(0).randbytes(len(data)),
    "one digit": lambda data: flipped(data, data.index(b'"value":11') + 9),
}


@pytest.mark.parametrize("name", ["ledger.sqlite", "ledger.spare"])
@pytest.mark.parametrize("kind", DAMAGE)
def test_either_file_is_restored_from_the_other(term, name, kind):
    term.gradebook.unlink()
    damaged = DAMAGE[kind]((path := term.out / name).read_bytes())
    path.unlink() if damaged is None else path.write_bytes(damaged)
    said = term.say("check")
    if name == "ledger.sqlite":
        assert "restored from its spare, ledger.spare" in said
        kept = [path.read_bytes() for path in term.out.glob("archive/ledger*")]
        assert kept == ([] if damaged is None else [damaged])
    (term.out / "ledger.sqlite").unlink()
    term.gradebook.unlink()
    assert scores(term.out) == [16, 11]


def test_no_flipped_bit_changes_a_mark(term, sweep):
    term.gradebook.unlink()
    whole = {name: (term.out / name).read_bytes() for name in ("ledger.sqlite", "ledger.spare")}
    data, chance = whole["ledger.sqlite"], random.Random(1)
    places = [*range(16, 100, 4), *chance.sample([k for k, x in enumerate(data) if x], 40)]
    for at in sweep(places, 8):
        for name, content in (whole | {"ledger.sqlite": flipped(data, at)}).items():
            (term.out / name).write_bytes(content)
        assert scores(term.out) == [16, 11], at
        term.gradebook.unlink()


def test_an_older_ledger_put_back_by_hand_loses_no_later_ruling(term):
    older = (path := term.out / "ledger.sqlite").read_bytes()
    term.override("07", 19)
    term.recheck()
    path.write_bytes(older)
    term.gradebook.unlink()
    assert scores(term.out) == [19, 11]


def test_work_that_an_older_backup_does_not_know_is_pointed_out_and_can_be_taken_in(term):
    backup = {name: (term.out / name).read_bytes() for name in ("ledger.sqlite", "ledger.spare")}
    term.mark_file("b.xlsx", term.work(saved="2026-03-02T12:00:00"))
    for name, content in backup.items():
        (term.out / name).write_bytes(content)
    advice = re.search(r"work \(1\) that the record does not know.* check (\S+)", term.say("check"))
    assert "does not know" not in term.say("check", advice[1]) and scores(term.out) == [20, 11]


def test_a_spare_that_is_damaged_too_gives_what_it_can_and_the_gradebook_the_rest(term):
    (term.out / "ledger.sqlite").unlink()
    spare = (term.out / "ledger.spare").read_bytes()
    (term.out / "ledger.spare").write_bytes(flipped(spare, spare.index(b'"value":11') + 9))
    assert "the latest entries are lost" in term.say("check") and scores(term.out) == [16, 11]


def test_with_both_damaged_the_message_gives_a_way_back_that_works(term):
    for name in ("ledger.sqlite", "ledger.spare"):
        (term.out / name).write_bytes(b"rubbish\n" * 600)
    with pytest.raises(InputError, match=r"ledger\.sqlite: the record is damaged.*move both away"):
        term.recheck()
    for name in ("ledger.sqlite", "ledger.spare"):
        (term.out / name).unlink()
    assert "begun anew" in term.say("check") and scores(term.out) == [16, 11]


def test_a_ledger_of_a_later_format_is_refused(term):
    with open_class(term.out) as (ledger, _):
        ledger.add(Begun(format=3))
    with pytest.raises(InputError, match=r"ledger\.sqlite: format: .* not 3"):
        term.recheck()


def test_a_check_killed_at_any_moment_loses_nothing(term, sweep):
    term.override("12", 13)
    work = term.hand_in("b.xlsx", term.work(saved="2026-03-02T12:00:00"))
    copies = as_kills_leave_it(term.out, lambda: term.check(work))
    assert len(copies) > 10
    for out in sweep(copies, 6):
        students = check(work, out=out)["students"]
        assert [(s["score"], len(s["attempts"])) for s in students] == [(20, 2), (13, 0)], out
        assert not list(out.rglob("*.part")) and not list(out.glob("*journal"))


def test_a_forced_build_killed_at_any_moment_leaves_one_assignment_or_the_other(term, sweep):
    (course := term.folder / "c.toml").write_text("[tasks.redundancy]", encoding="ascii")
    term.override("07", 19)
    copies = as_kills_leave_it(term.out, lambda: build(course=course, out=term.out, force=True))
    for out in sweep(copies, 4):
        if scores(out) != [19, 11]:
            (archive,) = out.glob("archive/assignment*")
            assert (scores(out), scores(archive)) == ([0, 0], [19, 11]), out


@pytest.mark.exhaustive
def test_a_real_kill_frees_the_lock(term):
    for day in range(10, 30):
        term.hand_in(f"day{day}.xlsx", term.work(saved=f"2026-03-{day}T12:00:00"))
    arguments = command("check", term.folder / "in", "--out", term.out, "--jobs", 1)
    with subprocess.Popen(arguments, cwd=ROOT) as process:
        while process.poll() is None and len(list(term.out.glob("marked/*.xlsx"))) < 5:
            time.sleep(0.01)
        process.kill()
    students, _ = term.check()
    assert [(s["score"], len(s["attempts"])) for s in students.values()] == [(20, 21), (11, 0)]


@pytest.mark.skipif(sys.platform != "linux", reason="the disk is filled through Linux's limits")
@pytest.mark.exhaustive
@pytest.mark.parametrize("free_bytes", [0, 20_000])
def test_a_full_disk_gets_one_message_and_loses_nothing(term, free_bytes):
    import resource

    term.override("07", 19)
    limit = (resource.RLIMIT_FSIZE, (free_bytes, free_bytes))
    result = run("check", "--out", term.out, preexec_fn=lambda: resource.setrlimit(*limit))
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1), result.stderr
    assert "the disk is full" in result.stderr and scores(term.out) == [19, 11]


def test_a_second_command_says_that_it_waits_and_both_take_effect(term, caplog):
    started = threading.Event()

    def hold(done, total):
        started.set()
        deadline = time.monotonic() + 60
        while "Waiting" not in caplog.text and time.monotonic() < deadline:
            time.sleep(0.01)

    files = [term.hand_in("b.xlsx", term.work(saved="2026-03-02T12:00:00"))]
    files.append(term.hand_in("c.xlsx", term.work("12")))
    with ThreadPoolExecutor() as pool:
        running = [pool.submit(check, files[0], out=term.out, progress=hold)]
        assert started.wait(60)
        running.append(pool.submit(check, files[1], out=term.out))
        running += [pool.submit(build, ciphers=[k], out=term.out) for k in (55, 56)]
    assert [future.exception() for future in running] == [None] * 4
    attempts = {student: len(s["attempts"]) for student, s in term.recheck().items()}
    assert attempts == {"07": 2, "12": 1, "55": 0, "56": 0} and "Waiting" in caplog.text


@pytest.mark.exhaustive
def test_two_first_builds_at_once_both_take_effect(tmp_path):
    (course := tmp_path / "c.toml").write_text("[tasks.redundancy]", encoding="ascii")
    arguments = ["build", "--course", course, "--out", tmp_path / "out", "--cipher"]
    processes = [subprocess.Popen(command(*arguments, k), cwd=ROOT) for k in (1, 2)]
    assert [process.wait() for process in processes] == [0, 0]
    record = json.loads((tmp_path / "out" / "class.json").read_bytes())
    assert {student["id"] for student in record["students"]} == {"01", "02"}


def test_the_history_of_nobody_is_refused(term):
    assert "no such ID" in invoke("history", "99", "--out", term.out).stderr
