"""The command line: a thin face on the functions of the packages below it."""

import logging
import os
import sys
from concurrent.futures import BrokenExecutor

import click

from workbook_builder.course.workers import collect_seldom
from workbook_builder.errors import InputError
from workbook_builder.notices import DOUBTS, LOG
from workbook_builder.text.language import LANGUAGES, VARIABLE, known_language
from workbook_builder.text.messages import Message, any_of, cause_of, program

from .commands import app
from .encodings import prepare_streams, restart_for_russian_file_names
from .quoting import with_quoting_hint


class _Notices(logging.Handler):
    """The streams are looked up each time, since the progress bar takes them over."""

    def emit(self, record: logging.LogRecord) -> None:
        stream = sys.stderr if record.name == DOUBTS.name else sys.stdout
        print(record.getMessage(), file=stream, flush=True)


def main() -> None:
    restart_for_russian_file_names()
    prepare_streams()
    # Our matrices are small, and idle threads of the maths library would crowd out the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_seldom()
    sys.exit(run())


def run(arguments: list[str] | None = None) -> int:
    """Returns the exit code. Left to read sys.argv itself, click expands `*.xlsx` on Windows."""
    LOG.addHandler(notices := _Notices())
    LOG.setLevel(logging.INFO)
    try:
        chosen = os.environ.get(VARIABLE, "").strip()
        if chosen and not known_language(chosen):
            raise InputError.at(VARIABLE, Message("expected", value=any_of(LANGUAGES)))
        return app.main(arguments, program(), standalone_mode=False) or 0
    except (InputError, BrokenExecutor) as error:
        cause = with_quoting_hint(cause_of(error), arguments or sys.argv[1:])
        print(Message("error", cause=cause), file=sys.stderr)
        return 2
    except click.Abort:
        print(Message("interrupted"), file=sys.stderr)
        return 130
    finally:
        LOG.removeHandler(notices)
        LOG.setLevel(logging.NOTSET)
