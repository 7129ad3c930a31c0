"""A real report, in every format, of a design whose text looks like code."""

import ast
import csv
import html
import re
import subprocess
from xml.etree import ElementTree

import docx
import nbformat
import pytest
import yaml

import elastic_nb as en

TITLE = '=1+1 <script>alert(1)</script> {n} "q" $x$'
SUBTITLE = r"\input{a} #read('b') ''' %s Ωμέγα"
STUDIES = ["=A1 <i>x</i>", "$y$ *z* `w` |"]
SPONSOR = '# Head\n\n![a](a.png) <img src=a> @table:x\n\n::: {.x}\n\n"""); print(1) # Испытание'
TEXTS = [TITLE, SUBTITLE, *STUDIES, *SPONSOR.split("\n\n")]
DESIGN = {
    "title": TITLE,
    "subtitle": SUBTITLE,
    "endpoint": "binary",
    "historical": [{"name": name, "n": 40, "events": 12} for name in STUDIES],
    "n_control": 15,
    "n_treatment": 30,
    "effect": 0.3,
    "delta": 0.3,
    "alpha": 0.05,
    "sponsor": {"estimand": SPONSOR},
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    file = tmp_path_factory.mktemp("text") / "étude {0} 1.yaml"
    file.write_text(yaml.safe_dump(DESIGN), encoding="utf-8")
    folder = en.write_report(file, file.parent / "out {x}")
    assert folder == file.parent / "out {x}" / file.stem
    return folder


def assert_shows_all(text):
    squeezed = re.sub(r"\s", "", text)
    assert [each for each in TEXTS if each.replace(" ", "") not in squeezed] == []


def assert_html_is_inert(page):
    assert not re.search(r"<script|<i>|<img src=.?a\b", page)
    assert_shows_all(html.unescape(re.sub("<[^>]*>", "", page)))


def test_html(report):
    assert_html_is_inert((report / "report.html").read_text(encoding="utf-8"))


def test_word(report):
    document = docx.Document(report / "report.docx")
    assert_shows_all("".join(document.element.xpath("//w:t/text()")))
    assert document.core_properties.title == TITLE


def test_pdf(report, pdftotext):
    command = [pdftotext, "-raw", report / "report.pdf", "-"]
    assert_shows_all(subprocess.check_output(command, encoding="utf-8"))


def test_the_executed_notebook(report):
    notebook = nbformat.read(report / "report.ipynb", as_version=4)
    nbformat.validate(notebook)
    (injected,) = (c for c in notebook.cells if "injected-parameters" in c.metadata.tags)
    (assignment,) = ast.parse(injected.source).body
    assert en.Design(**ast.literal_eval(assignment.value)) == en.Design(**DESIGN)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {output.output_type for output in outputs} == {"display_data"}
    assert_html_is_inert("".join(output.data["text/html"] for output in outputs))
    assert "explore" not in "".join(cell.source for cell in notebook.cells)


def test_chart_labels(report):
    charts = [ElementTree.parse(file).getroot() for file in report.glob("figures/*.svg")]
    assert set(STUDIES) <= {text for chart in charts for text in chart.itertext()}


def test_tables(report):
    cells = set()
    for path in report.glob("tables/*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}
    assert {f"'{STUDIES[0]}", STUDIES[1]} <= cells
    assert not [cell for cell in cells if cell.startswith("=")]


def test_the_result_is_the_librarys(report):
    saved = en.read_result(report / "result.json")
    assert saved.to_dict() == en.evaluate(en.Design(**DESIGN)).to_dict()
    assert saved.sha256 in (report / "report.html").read_text(encoding="utf-8")
