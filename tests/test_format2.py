"""What users stored under format 2 opens, whole. The stored files are never made anew."""

import json
import shutil

import pytest

from tests.support import ROOT
from tests.term import Term, rows_of
from workbook_builder import build, check


@pytest.fixture
def term(tmp_path):
    return Term(shutil.copytree(ROOT / "tests" / "format2", tmp_path / "stored"), None)


@pytest.mark.parametrize("lost", ["ledger.spare", "ledger.sqlite"])
def test_a_class_is_marked_again_with_the_same_results_from_either_file(term, lost):
    """It has every matter of ruling, and a gradebook that LibreOffice saved with one more."""
    before = json.loads((term.out / "report.json").read_bytes())["students"]
    before[0]["comment"] = "Ещё не принято"
    (term.out / lost).unlink()
    assert "has changed" not in term.say("check")
    after = term.recheck()
    assert [student["score"] for student in after.values()] == [36, 37, 40, 20, 0]
    for old, new in zip(before, after.values(), strict=True):
        # The others hold times, which are given by the local clock.
        for key in old.keys() - {"attempts", "evidence"}:
            assert new[key] == old[key], key
        for key in ("file", "score", "counted"):
            assert [x[key] for x in new["attempts"]] == [x[key] for x in old["attempts"]]
    assert rows_of(term.gradebook, "Ведомость")[0]["Посещения"] == 12
    assert "in/а1.xlsx marked: 16 of 40" in term.say("history", "107")


def test_a_class_on_the_teachers_own_workbook(tmp_path):
    """07 has made one slip, and 52 has pasted a cell of 07's. The teacher's files are gone."""
    out = shutil.copytree(ROOT / "tests" / "format2-workbook", tmp_path / "stored")
    issued = json.loads((out / "class.json").read_bytes())["students"]
    first, second = check(out=out)["students"]
    assert (first["score"], first["items"]["pumps_cost"]["verdict"]) == (18, "carried")
    assert (second["score"], second["flags"]) == (20, ["shared_origin"])
    build(ciphers=["33"], out=out)
    *same, newcomer = json.loads((out / "class.json").read_bytes())["students"]
    assert same == issued and newcomer["inputs"]["pumps"]["rate"] == 0.0013


def test_a_class_with_layouts_of_their_own(tmp_path):
    """The teacher has pointed at the table of 07, whose P1 is wrong. 12 and 25 share a sample."""
    term = Term(shutil.copytree(ROOT / "tests" / "format2-layout", tmp_path / "stored"), None)
    first, second, third = term.recheck().values()
    assert (first["score"], first["items"]["standby_p"]["cells"]) == (9.2, ["Work!B5:F18"])
    assert "shared_origin" in second["flags"] and "shared_origin" in third["flags"]
    assert "Work!B5:F18" in term.say("history", "07")
