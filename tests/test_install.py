"""Installed away from the checkout, the package finds its notebooks, starters and styles."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ["pyproject.toml", "README.md", "LICENSE", "elastic_nb", "notebooks", "templates"]


def run(*command, cwd):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    copy = tmp_path / "checkout"
    copy.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copyfile(ROOT / name, copy / name)
    return copy


def wheel(checkout):
    run(sys.executable, "-m", "build", "--no-isolation", cwd=checkout)  # by way of the sdist
    return str(*checkout.glob("dist/*.whl"))


def git_url(checkout):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=test"]):
        run(*git, *command, cwd=checkout)
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize(("source", "formats"), [(wheel, "docx,pdf"), (git_url, "html")])
def test_init_and_report_work_once_installed(checkout, tmp_path, source, formats):
    # A new environment that borrows this one's dependencies, so that no index is needed. Python
    # reads no .pth file in a borrowed folder, so an editable install of the package stays out.
    home = tmp_path / "environment"
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python, program = (Path(paths["scripts"], name) for name in ("python", "elastic-nb"))
    install = ["install", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    run(python, "-m", "pip", *install, source(checkout), cwd=tmp_path)
    shutil.rmtree(checkout)

    where = run(python, "-c", "from elastic_nb.resources import *; print(NOTEBOOKS)", cwd=tmp_path)
    assert Path(where.strip()).is_relative_to(home)
    run(program, "init", "binary", "trial.yaml", cwd=tmp_path)
    run(program, "report", "trial.yaml", "--out", "out", "--format", formats, cwd=tmp_path)
    written = {path.name for path in (tmp_path / "out/trial").iterdir()}
    documents = {f"report.{name}" for name in formats.split(",")}
    assert written >= {*documents, "report.ipynb", "result.json", "figures", "tables"}
    assert run(program, "lab", "copy", "--version", cwd=tmp_path).startswith("4.")
    assert (tmp_path / "copy/binary.ipynb").is_file()
