"""The rules that keep the package easy to extend, and the names that programs rely on."""

import ast
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.util import resolve_name

import pytest

import workbook_builder
from tests.support import ROOT
from workbook_builder.course.course_files import course_file, read_course
from workbook_builder.tasks import task_names

PACKAGE = ROOT / "workbook_builder"
# Each imports only from those below it.
LAYERS = [
    "cli",
    "web",
    "printing",
    "building",
    "grading/reports",
    "grading/marking",
    "grading/intake",
    "course",
    "authored",
    "tasks",
    "tables",
    "xlsx",
    "sheets",
    "pictures",
    "reliability",
    "text",
]
ABOVE_THE_STEPS = [
    "check",
    "history",
    "inherit",
    "live",
    "marks",
    "overview",
    "proof",
    "reporting",
    "rulings",
]
COURSES = ["tasks/manual", "tasks/practicum", "tasks/systems"]


def modules(folder):
    return [
        (path, ast.parse(path.read_text(encoding="utf-8")))
        for path in (PACKAGE / folder).rglob("*.py")
    ]


def imported_by(folder):
    """Every module and name that a folder imports, as a path within the package."""
    found = set()
    for path, tree in modules(folder):
        package = ".".join(path.relative_to(ROOT).parent.parts)
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                found |= {f"{module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
    ours = [name for name in found if name.startswith("workbook_builder.")]
    return {name.removeprefix("workbook_builder.").replace(".", "/") for name in ours}


def within(names, folders):
    return {name for name in names for folder in folders if f"{name}/".startswith(f"{folder}/")}


def test_every_package_has_its_place_in_the_order():
    packages = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert packages == {layer.split("/")[0] for layer in LAYERS}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_down_the_list(layer):
    above = LAYERS[: LAYERS.index(layer)]
    above += [f"grading/{name}" for name in ABOVE_THE_STEPS] if layer.startswith("grading") else []
    above += ["grading"] if LAYERS.index(layer) >= LAYERS.index("course") else []
    assert not within(imported_by(layer), above)


@pytest.mark.parametrize("folder", [*COURSES, "tasks/parts"])
def test_courses_share_only_through_parts(folder):
    assert not within(imported_by(folder), set(COURSES) - {folder})


@pytest.mark.parametrize("folder", COURSES)
def test_a_courses_package_holds_its_tasks_and_nothing_else(folder):
    held = {module.name for module in pkgutil.iter_modules([PACKAGE / folder])}
    assert held == set(read_course(course_file(folder.removeprefix("tasks/"))).tasks)


@pytest.mark.parametrize(
    "folder", ["cli", "web", "printing", "building", "grading", "course", "authored"]
)
def test_nothing_above_the_tasks_names_one(folder):
    assert not within(imported_by(folder), COURSES)
    task_or_item = re.compile(rf"({'|'.join(task_names())})(_\w+)?")
    for path, tree in modules(folder):
        texts = [str(node.value) for node in ast.walk(tree) if isinstance(node, ast.Constant)]
        assert not list(filter(task_or_item.fullmatch, texts)), path


def test_the_public_api():
    assert sorted(workbook_builder.__all__) == [
        "Built", "FileError", "InputError", "Solution", "build", "check", "print_pdf", "solve",
    ]  # fmt: skip
    promised = {
        "build": "roster ciphers course level lang out force prune rename columns sheets jobs"
        " progress",
        "check": "paths out course received jobs progress",
        "print_pdf": "kind out students lang jobs progress",
        "solve": "task cipher inputs course lang columns sheets",
    }
    for name, parameters in promised.items():
        assert set(parameters.split()) <= set(
            inspect.signature(getattr(workbook_builder, name)).parameters
        )


def imports_of(*arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr


def test_help_loads_neither_scipy_nor_pandas():
    imports = imports_of("-m", "workbook_builder", "--help")
    assert "click" in imports
    assert not re.search(r"\b(scipy|pandas|numpy)\b", imports)


def test_the_default_course_is_solved_without_scipy_or_pandas():
    """Every worker would load them, which is a tenth of the time that a class takes."""
    script = "import sys, workbook_builder as w; [w.solve(x, cipher=7) for x in sys.argv[1:]]"
    imports = imports_of("-c", script, *read_course(course_file("manual")).tasks)
    assert "numpy" in imports
    assert not re.search(r"\b(scipy|pandas)\b", imports)
