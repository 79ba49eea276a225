"""What users stored under format 2 opens, whole. The files in format2/ are never made anew."""

import json
import shutil

import pytest

from tests.support import ROOT
from tests.term import Term, rows_of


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
