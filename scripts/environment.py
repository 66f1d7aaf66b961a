"""The project's own virtual environment, made and filled with nothing but the standard library."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def prepare(extras: str = "") -> None:
    """Install Screenline, unless it is there already with the same requirements."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Screenline needs Python 3.11 or later. Get it from https://www.python.org/downloads/")
    if not PYTHON.exists():
        try:
            venv.create(FOLDER, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            PYTHON.unlink(missing_ok=True)
            sys.exit("This Python cannot make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    stamp = FOLDER / f"installed-{hashlib.sha256(wanted + f'{ROOT}{extras}'.encode()).hexdigest()[:16]}"
    if not stamp.exists():
        print("Installing Screenline's packages. This is needed only once.", flush=True)
        if run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"):
            sys.exit("The packages could not be installed. Check the internet connection, and run this again.")
        stamp.touch()


def run(*arguments: str, folder: Path = ROOT) -> int:
    try:
        return subprocess.call([str(PYTHON), *arguments], cwd=folder)
    except KeyboardInterrupt:
        return 130
