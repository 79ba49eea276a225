"""`serve`: the page, on this computer alone."""

import gc
import logging
import multiprocessing
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from waitress import create_server

from workbook_builder.errors import InputError
from workbook_builder.files import LARGEST_UNPACKED, system_cause
from workbook_builder.notices import show
from workbook_builder.text.messages import Message

from .app import create_app, warm_up
from .guards import LOOPBACK, Guard
from .site import Site

_THREADS = 8


def serve(root: Path, port: int, opens_browser: bool, jobs: int) -> None:
    """Until it is interrupted. Port 0 is any that is free."""
    if root.exists() and not root.is_dir():
        raise InputError.at(root, Message("serve_needs_folder"))
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(Message("port_taken", port=port, cause=system_cause(error))) from None
    guard, site = Guard(listener.getsockname()[1], secrets.token_urlsafe(24)), Site(root, jobs)
    app = create_app(site, guard)
    server = create_server(
        app,
        sockets=[listener],
        threads=_THREADS,
        max_request_body_size=2 * LARGEST_UNPACKED,  # below it, the page itself says why not
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    gc.set_threshold(50_000, 20, 100)  # a class is many small objects, and few cycles
    threading.Thread(target=warm_up, args=(app, site), daemon=True).start()
    show(Message("serving", folder=site.root, address=guard.address))
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=(guard.address,), daemon=True).start()
    try:
        server.run()
    finally:
        for child in multiprocessing.active_children():
            child.terminate()
