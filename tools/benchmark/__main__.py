"""python run.py benchmark [class] [own] [blank] [scale] [models] [lists] [page] [bounds]"""

import compileall
import sys
import tempfile
from pathlib import Path

import workbook_builder
from tools.bounds import bounds

from .a_class import a_class
from .blank import blank_files
from .lists import lists
from .models import models
from .own import own_workbook
from .page import page
from .scale import scale

if __name__ == "__main__":
    # As pip leaves an installed program, even where PYTHONDONTWRITEBYTECODE is set.
    compileall.compile_dir(Path(workbook_builder.__file__).parent, quiet=1)
    parts = {
        "class": a_class,
        "own": own_workbook,
        "scale": scale,
        "models": models,
        "blank": blank_files,
        "lists": lists,
        "page": page,
        "bounds": bounds,
    }
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder))
