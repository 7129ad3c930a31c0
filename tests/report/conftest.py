import csv
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from elastic_nb.report import jobs

# The subtitle is how a test tells the notebook to misbehave.
SOURCE = """
import os, pathlib, time
import elastic_nb as en
from elastic_nb.present.blocks import Attachment, Title
from elastic_nb.present.display import show

order, _, place = design.get("subtitle", "").partition(" ")
if order == "refuse":
    raise en.DesignError("No cutoff will do.")
if order == "crash":
    raise ZeroDivisionError("a fault of ours")
if order == "die":
    os._exit(1)
if order == "hang" and not os.path.exists(place):
    pathlib.Path(f"{place}.new").write_text(str(os.getpid()))
    os.rename(f"{place}.new", place)
    time.sleep(600)
show(Title(design["title"]), Attachment("result.json", en.evaluate(en.Design(**design)).to_json()))
"""


@pytest.fixture
def short_notebook(tmp_path_factory, monkeypatch):
    """Binary designs run through a notebook that only evaluates them. Gives its folder."""
    folder = tmp_path_factory.mktemp("notebooks")
    cells = [
        new_code_cell("design = None", metadata={"tags": ["parameters"]}),
        new_code_cell("raise SystemError('widgets')", metadata={"tags": ["explore"]}),
        new_code_cell(SOURCE),
        new_markdown_cell("## Summary"),
    ]
    nbformat.write(new_notebook(cells=cells), folder / "binary.ipynb")
    monkeypatch.setattr(jobs, "NOTEBOOKS", folder)
    return folder


@pytest.fixture
def write_design(designs, tmp_path):
    """Writes a small binary design with further lines, and gives its path."""

    def write(name, *lines):
        path = shutil.copyfile(designs / "paper_binary.yaml", tmp_path / f"{name}.yaml")
        path.write_text(path.read_text() + "".join(f"{line}\n" for line in lines))
        return path

    return write


@pytest.fixture
def read_summary():
    def read(out):
        with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
            return {row["name"]: row for row in csv.DictReader(file)}

    return read
