"""Right work done another way, saved through LibreOffice, scores full marks."""

import io
import re

import pytest
import xlsxwriter

from tests.support import Class, edited, lost, named_cells, parts, verdicts, zipped
from workbook_builder.xlsx.office import convert

PLANS = range(4)


def other_functions(work):
    work.write("lifetest_variance", "DEVSQ({t})/(COUNT({t})-1)")
    work.write("lifetest_std", "_xlfn.STDEV.S({t})")
    work.write("lifetest_true_mean", "{scale}*_xlfn.GAMMA(1+1/{shape})")
    work.write("lifetest_sorted", "LARGE({t[:]},201-{i})")
    work.write("lifetest_t", "{scale}*POWER(LN(1/(1-{r})),1/{shape})")


def failure_probabilities_first(work):
    one, x = "EXPONDIST({t},{lambda0},TRUE)", "{lambda0}*{t}"
    formulas = [
        one,
        "{q[i,0]}^2",
        f"1-POISSON(1,{x},TRUE)",
        "(1-{alpha})*{q[i,0]}+{alpha}*{q[i,1]}",
        f"1-(1+{{alpha}}*{x})*EXP(-{x})",
    ]
    work.write("standby_q", formulas)
    work.write("standby_p", "1-{q}")
    work.put("standby_last_time", [])


def another_equation_replaced(work):
    work.write("markov_system", lambda i, _: 1 if i == 0 else "{matrix}")
    work.write("markov_b", lambda i, _: int(i == 0))


def last_column_of_the_inverse(work):
    work.put("markov_b", [])
    work.write(
        "markov_p", lambda i, _: f"INDEX({{inverse[:,:]}},{i + 1},COLUMNS({{inverse[:,:]}}))"
    )
    work.write("markov_unavailability", "1-{availability}")


def coefficients_typed_with_blanks_for_zeros(work):
    matrix = work.values()["markov_matrix"]
    work.put("markov_matrix", [[float(f"{x:.5g}") or None for x in row] for row in matrix])
    work.write("markov_system", lambda i, _: 1 if i == len(matrix) - 1 else "{matrix}+0")


def sorted_by_hand(work):
    work.put("lifetest_sorted", [[round(row[0], 3)] for row in work.values()["lifetest_sorted"]])


def goal_seek(work):
    values = work.values()
    work.put("lifetest_mle_shape", [[row[0] + 0.004] for row in values["lifetest_mle_shape"]])
    work.put("lifetest_moment_shape", [[round(values["lifetest_moment_shape"][0][0], 2)]])
    for k in PLANS:
        work.put(f"lifetest_b_{k}", [])


def the_manuals_short_cuts(work):
    work.write("lifetest_moment_shape", "{short_shape}")
    work.write("lifetest_moment_scale", "{short_scale}")
    work.write("lifetest_true_mean", "{scale}*(1-0.51/{shape}+0.61/{shape}^2-0.1/{shape}^3)")
    work.write("lifetest_ks", "SUMPRODUCT(MAX(ABS({empirical}-{theoretical})))")
    work.write("lifetest_ks_critical", [f"{x}/SQRT({{units}})" for x in (1.07, 1.22, 1.36, 1.51)])


def table_of_gamma_and_exact_quantiles(work):
    work.put(
        "lifetest_moment_shape", [[round(work.values()["lifetest_moment_shape"][0][0] * 20) / 20]]
    )
    work.write("lifetest_ks_critical", "SQRT(-LN({level}/2)/2/{units})")


def our_intermediate_columns_skipped(work):
    f = "(1-EXP(-(({sorted}/{scale})^{shape})))"
    work.write("lifetest_ks", f"SUMPRODUCT(MAX(ABS({{i}}/200-{f}-1/400)))+1/400")
    work.write(
        "lifetest_exp_mean",
        [f"(SUM({{sorted[:{r}]}})+{200 - r}*{{sorted[{r - 1}]}})/{r}" for r in (150, 100, 50, 20)],
    )
    for item in ("lifetest_gap", "lifetest_empirical", "lifetest_theoretical"):
        work.put(item, [])


def numbers_typed_as_text(work):
    work.put(
        "lifetest_moment_shape",
        [[f"{work.values()['lifetest_moment_shape'][0][0]:.3f}".replace(".", ",")]],
    )
    work.write("lifetest_moment_scale", "{mean}/EXP(GAMMALN(1+1/{cv_shape[-1]}))")


def helper_cells_on_another_sheet(book):
    own = book.create_sheet("Черновик")
    own["A1"], own["A2"] = "=markov_mu_repair*markov_unavailability", "=markov_lambda0/A1"
    named_cells(book, "markov_gain")[0][0].value = "=Черновик!A2"


def row_of_a_range(book):
    """The engine gets this wrong, so the value that LibreOffice stored has to count."""
    named_cells(book, "lifetest_mean")[0][
        0
    ].value = "=SUMPRODUCT(SMALL(lifetest_t,ROW(A1:A200)))/200"


WAYS = {
    "standby": [failure_probabilities_first],
    "markov": [another_equation_replaced, last_column_of_the_inverse,
               coefficients_typed_with_blanks_for_zeros],
    "lifetest": [other_functions, sorted_by_hand, goal_seek, the_manuals_short_cuts,
                 table_of_gamma_and_exact_quantiles, our_intermediate_columns_skipped,
                 numbers_typed_as_text],
}  # fmt: skip


def spilled(group):
    """Each array formula is saved as Excel 365 saves one that spills."""
    with xlsxwriter.Workbook(donor := io.BytesIO()) as book:
        book.add_worksheet().write_dynamic_array_formula("A1", "=B1:B2")
    ours, theirs = parts(group.filled().to_bytes()), parts(donor.getvalue())
    ours["xl/metadata.xml"] = theirs["xl/metadata.xml"]
    for name in "[Content_Types].xml", "xl/_rels/workbook.xml.rels":
        entry = re.search(rb'<[^<]*metadata\.xml"[^>]*>', theirs[name])[0].replace(b"rId", b"m")
        ours[name] = re.sub(rb"(?=</Types>|</Relationships>)", entry, ours[name])
    array = b'><f t="array"'
    assert any(array in part for part in ours.values())
    return zipped({name: part.replace(array, b' cm="1"' + array) for name, part in ours.items()})


@pytest.mark.exhaustive
def test_fourteen_other_methods(office, tmp_path):
    groups = {task: Class.of(tmp_path / task, [task], ["49"], lang="ru") for task in WAYS}
    files = {"spilled": (groups["markov"], spilled(groups["markov"]))}
    for task, group in groups.items():
        for way in WAYS[task]:
            way(work := group.filled())
            files[way.__name__] = group, work.to_bytes()
    for task, edit in {"markov": helper_cells_on_another_sheet, "lifetest": row_of_a_range}.items():
        files[edit.__name__] = groups[task], edited(groups[task].filled().to_bytes(), edit)
    paths = [group.hand_in(f"{name}.xlsx", content) for name, (group, content) in files.items()]
    saved = convert(paths, tmp_path / "saved", recalculate=True)
    assert {x.stem: verdicts(files[x.stem][0].mark(x.read_bytes())) for x in saved} == {
        name: {} for name in files
    }
    # With no stored value to fall back on, the engine's known fault goes to the teacher.
    unsaved = {
        name: set(lost(group.mark(content)).values()) for name, (group, content) in files.items()
    }
    assert unsaved == {name: {"review"} if name == "row_of_a_range" else set() for name in files}
