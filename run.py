"""Install into .venv, then: `demo` makes a report, `test` runs the tests."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "demo": (".", ["elastic_nb", "report", "templates/binary.yaml", "--out", "reports"]),
    "test": (".[dev]", ["pytest", "-n", "auto", "--dist", "loadgroup"]),
}

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("elastic-nb needs Python 3.11 or later.")
if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
    sys.exit("usage: python3 run.py demo | test [further arguments]")

package, command = TASKS[sys.argv[1]]
if not PYTHON.exists():
    venv.create(VENV, with_pip=True)
print("Installing into .venv (a few minutes the first time)", flush=True)
install = ["pip", "install", "--quiet", "--disable-pip-version-check", "--editable", package]
for arguments in (install, command + sys.argv[2:]):
    if status := subprocess.call([PYTHON, "-m", *arguments], cwd=ROOT):
        sys.exit(status)
