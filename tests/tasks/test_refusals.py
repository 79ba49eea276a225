"""Any key of any task, given any wrong value, is refused in the user's language."""

import copy
import re

import pytest

from workbook_builder import InputError
from workbook_builder.tasks import example_file, get_task, read_model, task_names

WRONG = [-1, 0, 0.5, 1e20, True, "", "две", "1/0", [], [[]], ["x"], {}, {"x": 1}]


def places(value, path=()):
    """The path to every key, and to the first member of every list."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(min(len(value), 1)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


def with_value(raw, path, value):
    table = changed = copy.deepcopy(raw)
    for key in path[:-1]:
        table = table[key]
    table[path[-1]] = value
    return changed


@pytest.mark.parametrize("name", task_names())
def test_a_wrong_value_is_accepted_or_refused_in_russian(name, russian, sweep):
    task = get_task(name)
    example, refused = read_model(task, example_file(task)), []
    paths = dict.fromkeys([*places(example), *((key,) for key in task.inputs.model_fields)])
    for path, value in sweep([(path, value) for path in paths for value in WRONG], 60):
        try:
            task.resolve(with_value(example, path, value), "m.toml")
        except InputError as error:
            refused.append(str(error))
    assert len(refused) > 10
    for message in refused:
        assert re.match(r"m\.toml: \w.*: .*[а-я]", message), message
        assert not re.search("[A-Za-z]{2,} [A-Za-z]{2,} [A-Za-z]{2,}|не удался", message), message
