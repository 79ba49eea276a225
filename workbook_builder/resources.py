"""Where the shipped templates are: beside the package in a checkout, inside it in a wheel."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
TEMPLATES = (_PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent) / "templates"


@cache
def release_digest() -> str:
    """Changes with any code or wording, so that nothing made by another release is kept as is."""
    digest = hashlib.sha256()
    for path in sorted([*_PACKAGE.rglob("*.py"), *(TEMPLATES / "wording").rglob("*.toml")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def digest_with_release(*parts: str) -> str:
    """Changes with the parts or with the tool, so it tells when stored work is out of date."""
    return hashlib.sha256("".join([release_digest(), *parts]).encode()).hexdigest()[:16]
