import ctypes
import sys
from types import SimpleNamespace

import pytest

from workbook_builder.text.language import language


@pytest.fixture(autouse=True)
def bare_environment(monkeypatch):
    for name in ("WORKBOOK_BUILDER_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, "en"),
        ({"LANG": "ru_RU.UTF-8"}, "ru"),
        ({"LANG": "ru_UA.KOI8-U"}, "ru"),
        ({"LANG": "C.UTF-8"}, "en"),
        ({"LANG": "de_DE.UTF-8"}, "en"),
        ({"LANG": "ru_RU.UTF-8", "LC_ALL": "en_GB.UTF-8"}, "en"),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "ru_RU"}, "ru"),
        ({"LANG": "uk_UA.UTF-8", "LANGUAGE": "uk:ru:en"}, "ru"),
        ({"LANG": "ru_RU.UTF-8", "WORKBOOK_BUILDER_LANG": "en"}, "en"),
        ({"LANG": "ru_RU.UTF-8", "WORKBOOK_BUILDER_LANG": ""}, "ru"),
        ({"WORKBOOK_BUILDER_LANG": "RU "}, "ru"),  # cmd keeps the space of `set X=RU && …`
    ],
)
def test_the_variable_decides_and_else_the_locale(monkeypatch, environment, expected):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    with monkeypatch.context() as system:
        system.setattr(sys, "platform", "linux")
        assert language() == expected


# Microsoft's identifiers of ru-RU, ru-MD, en-US and de-DE.
@pytest.mark.parametrize(
    ("menus", "expected"), [(0x419, "ru"), (0x819, "ru"), (0x409, "en"), (0x407, "en")]
)
def test_on_windows_the_language_of_its_menus_stands_for_the_locale(monkeypatch, menus, expected):
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: menus)
    with monkeypatch.context() as system:
        system.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
        system.setattr(sys, "platform", "win32")
        assert language() == expected
        system.setenv("WORKBOOK_BUILDER_LANG", "en")
        assert language() == "en"
