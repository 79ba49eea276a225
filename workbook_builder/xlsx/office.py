"""LibreOffice, where it is installed: it turns xls, xlsb and ods files into xlsx."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

_BATCH = 100  # Windows limits the length of a command line
_SETTINGS = {
    "Common/Security/Scripting": {"DisableMacrosExecution": "true", "MacroSecurityLevel": "3"},
    "Calc/Content/Update": {"Link": "1"},  # never follow an external link
}
_RECALCULATE = {"Calc/Formula/Load": {"OOXMLRecalcMode": "0", "ODFRecalcMode": "0"}}


def find_office() -> str | None:
    places = [Path(os.environ.get(name, "/")) for name in ("PROGRAMFILES", "PROGRAMFILES(X86)")]
    usual = [str(place / "LibreOffice" / "program") for place in places]
    usual.append("/Applications/LibreOffice.app/Contents/MacOS")
    return shutil.which("soffice") or shutil.which("soffice", path=os.pathsep.join(usual))


def convert(
    files: Sequence[Path], folder: Path, to: str = "xlsx", *, recalculate: bool = False
) -> list[Path | None]:
    """Each file's copy in the folder, or None where there is none. Stems must differ."""
    office, results = find_office(), [folder / f"{file.stem}.{to}" for file in files]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        _write_profile(Path(profile), _SETTINGS | (_RECALCULATE if recalculate else {}))
        command = [office or "", f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        command += ["--convert-to", to, "--outdir", str(folder)]
        for start in range(0, len(files) if office else 0, _BATCH):
            batch = list(zip(files, results))[start : start + _BATCH]
            finished = _run(command + [str(file) for file, _ in batch], 30 + 5 * len(batch))
            if not finished and len(batch) > 1:
                for file, result in batch:  # find the one that stopped it
                    if not result.exists():
                        _run([*command, str(file)], 30)
    return [result if result.exists() else None for result in results]


def _write_profile(profile: Path, settings: dict[str, dict[str, str]]) -> None:
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}">'
        f'<prop oor:name="{name}" oor:op="fuse"><value>{value}</value></prop></item>'
        for path, group in settings.items()
        for name, value in group.items()
    )
    text = f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
    (profile / "user").mkdir()
    (profile / "user" / "registrymodifications.xcu").write_text(text, encoding="utf-8")


def _run(command: list[str], seconds: float) -> bool:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdout=quiet, stderr=quiet, start_new_session=True) as process:
        try:
            return process.wait(seconds) == 0
        except subprocess.TimeoutExpired:
            return False
        finally:
            # soffice only starts the real program, so the whole family has to go.
            if process.poll() is None and sys.platform == "win32":
                subprocess.call(["taskkill", "/F", "/T", "/PID", str(process.pid)], stdout=quiet)
            elif process.poll() is None and sys.platform != "win32":
                os.killpg(process.pid, signal.SIGKILL)
