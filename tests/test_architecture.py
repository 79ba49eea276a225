"""The rules that keep the package easy to extend, and the names that programs rely on."""

import ast
import inspect
import re
import subprocess
import sys

import pytest

import workbook_builder
from tests.support import ROOT
from workbook_builder.tasks import task_names

PACKAGE = ROOT / "workbook_builder"
LAYERS = {"reliability": 0, "sheets": 0, "tasks": 1, "course": 2, "grading": 3, "printing": 4}


def modules(folder):
    return [
        (path, ast.parse(path.read_text(encoding="utf-8")))
        for path in (PACKAGE / folder).rglob("*.py")
    ]


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_one_way(folder):
    for path, tree in modules(folder):
        depth = len(path.relative_to(PACKAGE).parts)
        imports = [
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom) and node.level == depth
        ]
        reached = {(node.module or "").split(".")[0] for node in imports} & LAYERS.keys()
        assert all(LAYERS[other] < LAYERS[folder] for other in reached), path


@pytest.mark.parametrize("folder", ["grading", "printing"])
def test_grading_and_printing_name_no_task(folder):
    for path, tree in modules(folder):
        texts = [
            n.value
            for n in ast.walk(tree)
            if isinstance(n, ast.Constant) and isinstance(n.value, str)
        ]
        texts += [n.module.split("tasks.")[-1] for n in ast.walk(tree) if isinstance(n,
                                                                                     ast.ImportFrom)
                  and "tasks." in (n.module or "")]  # fmt: skip
        assert not [
            text for text in texts if re.fullmatch(rf"({'|'.join(task_names())})(_\w+)?", text)
        ], path


def test_the_public_api():
    assert sorted(workbook_builder.__all__) == [
        "Built", "FileError", "InputError", "Solution", "build", "check", "print_pdf", "solve",
    ]  # fmt: skip
    promised = {
        "build": "roster ciphers course level lang out force prune jobs progress",
        "check": "paths out course jobs progress",
        "print_pdf": "kind out students lang jobs progress",
        "solve": "task cipher inputs course lang",
    }
    for name, parameters in promised.items():
        assert set(parameters.split()) <= set(
            inspect.signature(getattr(workbook_builder, name)).parameters
        )


def test_help_loads_neither_scipy_nor_pandas():
    arguments = [sys.executable, "-X", "importtime", "-m", "workbook_builder", "--help"]
    result = subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "typer" in result.stderr
    assert not re.search(r"\b(scipy|pandas|numpy)\b", result.stderr)
