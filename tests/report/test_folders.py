from pathlib import Path

import pytest

from elastic_nb import DesignError
from elastic_nb.report.folders import MANIFEST, ReportFolder, safe_name
from elastic_nb.report.jobs import Built

OLD = {"report.html": b"old", "report.pdf": b"old", "figures/a.svg": b"old"}
NEW = {"report.html": b"new"}


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != MANIFEST)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


@pytest.fixture
def report(tmp_path):
    report = ReportFolder(tmp_path / "trial", "design")
    report.publish(Built(OLD, []), "old")
    return report


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("étude {2} b--n=40", "étude {2} b--n=40"),
        ("../../x", "_._.._x"),
        ('a:b*"c"\\d\n', "a_b__c__d_"),
        ("..", "__"),
        ("NUL", "_NUL"),
        ("-rf ", "_rf_"),
    ],
)
def test_names_are_safe_on_any_system(text, name):
    assert safe_name(text) == name


def test_long_names_are_cut_and_stay_apart():
    names = {safe_name("é" * 200 + end) for end in "ab"}
    assert len(names) == 2
    assert all(len(name.encode()) <= 150 for name in names)


def test_a_new_report_drops_old_files_and_keeps_the_users(report, tmp_path):
    (report.path / "figures/mine.txt").write_bytes(b"mine")
    report.publish(Built(NEW, []), "new")
    assert contents(report.path) == {**NEW, "figures/mine.txt": b"mine"}
    assert list(tmp_path.iterdir()) == [report.path]


def test_a_report_is_current_only_with_its_stamp_and_all_its_files(report):
    assert report.is_current("old")
    assert not report.is_current("new")
    (report.path / "figures/a.svg").unlink()
    assert not report.is_current("old")


def test_a_folder_of_the_users_is_refused(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    for path in (tmp_path, tmp_path / "report.html"):
        with pytest.raises(DesignError, match="is not a report's folder"):
            ReportFolder(path, "design")


def test_an_analysis_cannot_replace_a_locked_design(report):
    with pytest.raises(DesignError, match="holds a design report"):
        ReportFolder(report.path, "analysis")


@pytest.mark.parametrize(("step", "call"), [("write_bytes", 1), ("rename", 1), ("rename", 2)])
@pytest.mark.parametrize("killed", [False, True])
def test_a_cut_at_any_step_leaves_the_earlier_report(report, monkeypatch, step, call, killed):
    real, calls = getattr(Path, step), []

    def cut(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            raise KeyboardInterrupt
        return real(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, step, cut)
        if killed:  # with no chance to tidy up
            patch.setattr(ReportFolder, "_recover", lambda self: None)
        report.publish(Built(NEW, []), "new")
    if killed:
        ReportFolder(report.path, "design")
    assert contents(report.path) == OLD
    assert list(report.path.parent.iterdir()) == [report.path]
