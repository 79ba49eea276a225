"""A real server on loopback: its guards, and what happens when it is stopped."""

import io
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest
from werkzeug.datastructures import FileStorage

from tests.support import ROOT, invoke, zipped
from tests.term import Term
from tests.web.support import CLASS, Tab
from tools.served import Served
from workbook_builder.files import LARGEST_FILE, LARGEST_UNPACKED
from workbook_builder.web.app import create_app
from workbook_builder.web.guards import Guard


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The served folder is `served`. Beside it are a secret and another class."""
    folder = tmp_path_factory.mktemp("server")
    term = Term.begun(folder / "served")
    term.mark_file("07.xlsx", term.work())
    shutil.copytree(term.out, folder / "outside")
    (folder / "secret.txt").write_text("secret", encoding="ascii")
    (term.folder / "link").symlink_to(folder / "outside")
    (term.out / "feedback" / "link.html").symlink_to(folder / "secret.txt")
    return folder


@pytest.fixture(scope="module")
def served(folder):
    with Served(folder / "served", "--jobs", "1") as server:
        yield server


def upload(name, content):
    return FileStorage(io.BytesIO(content), name)


def every_route():
    routes = create_app(None, Guard(80, "")).url_map.iter_rules()
    names = {"name": "class", "key": "0" * 12, "path": "report.json", "filename": "page.css"}
    for route in routes:
        values = {key: names.get(key, "grades") for key in route.arguments}
        values |= {"what": "csv"} if "export" in route.rule else {}
        yield route.build(values)[1], {} if "POST" in route.methods else None


def test_without_the_token_nothing_answers(served):
    routes = list(every_route())
    assert len(routes) > 25
    for path, form in [*routes, ("/nowhere", None), ("/?token=wrong", None), ("/?token=я", None)]:
        for cookie in (None, f"{served.cookie}x"):
            answer = served.ask(path, form, Cookie=cookie)
            assert (answer.status, answer.headers["Set-Cookie"]) == (401, None), path
            assert "Эта страница" in answer.text and "This page" in answer.text


def test_the_token_is_exchanged_for_a_cookie_that_scripts_cannot_read(served):
    token = served.address.partition("?")[2]
    answer = served.ask(f"/?{token}", Cookie=None)
    assert (answer.status, answer.headers["Location"]) == (302, "/") and len(token) > 30
    assert "HttpOnly" in answer.headers["Set-Cookie"] and "SameSite" in answer.headers["Set-Cookie"]
    assert served.ask(f"{CLASS}/marks").status == 200


def test_a_foreign_host_or_origin_is_refused_even_with_the_cookie(served):
    port = served.host.partition(":")[2]
    foreign = [
        *(
            {"Host": x}
            for x in (
                "example.org",
                f"example.org:{port}",
                "127.0.0.1:1",
                f"localhost.example.org:{port}",
            )
        ),
        *({"Origin": x} for x in ("http://example.org", "null", "http://127.0.0.1:1")),
        *({"Sec_Fetch_Site": x} for x in ("cross-site", "same-site")),
    ]
    for headers in foreign:
        assert served.ask(f"{CLASS}/marks", **headers).status == 403, headers
        assert served.ask(f"{CLASS}/check", {}, **headers).status == 403, headers
    assert (
        served.ask("/", Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200
    )


def test_it_listens_on_loopback_alone(served):
    if not (table := Path("/proc/net/tcp")).exists():
        pytest.skip("the sockets are listed on Linux alone")
    port = f":{int(served.host.partition(':')[2]):04X}"
    tables = [
        path.read_text(encoding="ascii")
        for path in (table, table.with_name("tcp6"))
        if path.exists()
    ]
    rows = [line.split() for text in tables for line in text.splitlines()]
    assert [row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"] == [
        f"0100007F{port}"
    ]


def test_the_policy_forbids_inline_script_and_files_are_attachments(served):
    for path in ("/", f"{CLASS}/student?id=07", "/nowhere", f"{CLASS}/file/feedback/07.html"):
        answer = served.ask(path)
        policy = answer.headers["Content-Security-Policy"]
        assert "script-src 'self';" in policy and "unsafe" not in policy
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
    assert answer.headers["Content-Disposition"].startswith("attachment")


@pytest.mark.parametrize(
    "path",
    [
        f"{CLASS}/file/../../secret.txt",
        f"{CLASS}/file/feedback/../../../secret.txt",
        f"{CLASS}/file/feedback/%2e%2e%2f%2e%2e%2f%2e%2e%2fsecret.txt",
        f"{CLASS}/file/feedback/..%5c..%5c..%5csecret.txt",
        f"{CLASS}/file/feedback/link.html",
        f"{CLASS}/file/ledger.sqlite",
        "/c/../marks",
        "/c/..%2foutside/marks",
        "/c/link/marks",
        "/new/..",
        "/static/../base.html",
    ],
)
def test_no_path_leaves_the_folder(served, path):
    assert served.ask(path).status == 404


def test_uploads_stay_in_the_folder_and_keep_to_the_limits(served, folder):
    before = set(folder.rglob("*"))
    files = [
        upload("../../../../a.xlsx", b"a"),
        upload("C:\\b.xlsx", b"b"),
        upload("large.xlsx", bytes(LARGEST_FILE + 1)),
        upload("deep.zip", zipped({"a.zip": zipped({"b.zip": zipped({"../c.xlsx": b"c"})})})),
    ]
    assert served.ask(f"{CLASS}/hand-in", {"files": files}).status == 204
    served.wait_for_jobs("class")
    assert all(
        x.is_relative_to(folder / "served" / "class") for x in set(folder.rglob("*")) - before
    )
    listed = served.ask(f"{CLASS}/hand-in").text
    assert "over the limit of 20 MB" in listed and "nested more than two deep" in listed
    answer = served.ask(f"{CLASS}/hand-in", {"files": upload("all.zip", bytes(LARGEST_UNPACKED))})
    assert "At most 200 MB" in answer.text and answer.headers["X-Refusal"]


def test_a_port_that_is_taken_and_a_file_for_a_folder_are_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        result = invoke("serve", tmp_path, "--port", other.getsockname()[1])
    assert result.returncode == 2 and "is taken" in result.stderr
    assert "this is a file" in invoke("serve", ROOT / "README.md").stderr


@pytest.mark.exhaustive
def test_stopping_the_server_half_way_through_a_check_loses_nothing(tmp_path):
    term = Term.begun(tmp_path, students=[f"{n:02d}" for n in range(8)])
    term.mark_file("00.xlsx", term.work("00"))
    assert not Tab(tmp_path).open("student/record?id=00").send("/points", points="15")
    files = [upload(f"{x.id}.xlsx", term.work(x.id)) for x in term.classroom.students[1:]]
    with Served(tmp_path, "--jobs", "1") as served:
        served.ask(f"{CLASS}/hand-in", {"files": files, "received": "2026-03-02"})
        while len(list((term.out / "marked").glob("*.xlsx"))) < 3:
            time.sleep(0.01)
    tab = Tab(tmp_path)
    while "was not finished" not in (screen := tab.open("hand-in")).text:
        assert "The class is busy" in screen.text  # the job follows its server within a moment
    assert not screen.send("/resume") and not tab.wait()
    students = term.recheck().values()
    assert [student["score"] for student in students] == [15, *[20] * 7]
    assert [x["attempts"][0]["received"][:10] for x in students][1:] == ["2026-03-02"] * 7
    assert "was not finished" not in tab.open("hand-in").text


@pytest.mark.skipif(os.name == "nt", reason="it is the starter for macOS")
def test_the_starter_runs_serve_or_says_where_to_get_python(tmp_path):
    def start():
        return subprocess.run(
            [ROOT / "start-macos.command"],
            env={"PATH": str(tmp_path)},
            capture_output=True,
            encoding="utf-8",
        )

    said = start().stdout
    assert "Нужен Python" in said and "is needed" in said and said.count("python.org") == 2
    (tmp_path / "python3").write_text(
        '#!/bin/sh\n[ "$1" = -c ] || echo "$PWD $*"', encoding="ascii"
    )
    (tmp_path / "python3").chmod(0o755)
    assert start().stdout == f"{ROOT} run.py serve\n"
