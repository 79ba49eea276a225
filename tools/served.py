"""A running `serve`, and a browser's requests to it. For the benchmark and the tests."""

import http.client
import os
import re
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self
from urllib.parse import quote

from werkzeug.test import encode_multipart

ROOT = Path(__file__).resolve().parent.parent


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode()


class Served:
    def __init__(self, folder: Path, *options: str) -> None:
        command = [sys.executable, "-m", "workbook_builder", "serve", str(folder), "--no-browser"]
        self.process = subprocess.Popen(
            [*command, *options],
            stdout=subprocess.PIPE,
            encoding="utf-8",
            env=os.environ | {"PYTHONPATH": str(ROOT)},
        )
        assert self.process.stdout
        found = re.search(r"http://(\S+)(/\?token=\S+)", self.process.stdout.readline())
        assert found, "the server did not start"
        self.address, self.host = found[0], found[1]
        self.cookie = ""
        self.cookie = self.ask(found[2]).headers["Set-Cookie"].partition(";")[0]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()

    def ask(
        self, path: str, form: Mapping[str, Any] | None = None, **headers: str | None
    ) -> Answer:
        """A form is posted. Redirects are not followed, and a header that is None is not sent."""
        sent, body = {"Cookie": self.cookie, "Host": self.host}, None
        if form is not None:
            boundary, body = encode_multipart(form)
            sent |= {
                "Content-Type": f'multipart/form-data; boundary="{boundary}"',
                "X-Page": "form",
            }
        given = sent | {name.replace("_", "-"): value for name, value in headers.items()}
        connection = http.client.HTTPConnection(self.host, timeout=300)
        try:
            method, address = "GET" if form is None else "POST", quote(path, safe="/?=&%:+")
            connection.request(method, address, body, {x: y for x, y in given.items() if y})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def wait_for_jobs(self, name: str) -> None:
        """Waits until the class's jobs are done, and its reports are renewed."""
        while "data-active" in self.ask(f"/jobs/{name}").text:
            time.sleep(0.2)
