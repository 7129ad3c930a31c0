"""A report's folder: its name, whether it is up to date, and how it is replaced whole."""

import hashlib
import json
import re
import shutil
from pathlib import Path
from typing import Any

from elastic_nb.errors import DesignError
from elastic_nb.report.jobs import Built

# Marks a folder as a report, and lists the files in it that may be replaced.
MANIFEST = ".elastic-nb.json"

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f\ud800-\udfff]|^[-. ]|[. ]$')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_NAME = 150  # bytes


def safe_name(text: str) -> str:
    """A name for one visible folder, on any system."""
    name = _UNSAFE.sub("_", text) or "_"
    if _WINDOWS_DEVICE.match(name):
        name = f"_{name}"
    if len(encoded := name.encode()) > _LONGEST_NAME:
        start = encoded[: _LONGEST_NAME - 9].decode(errors="ignore")
        name = f"{start}-{hashlib.sha256(encoded).hexdigest()[:8]}"
    return name


def make_directory(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DesignError(f"Cannot make the folder {path} ({error.strerror}).") from None


class ReportFolder:
    """Raises `DesignError` if something other than a report of this kind is in its place."""

    def __init__(self, path: Path, kind: str) -> None:
        self.path = path
        self._kind = kind
        self._real = path.resolve()
        self._new = self._real.with_name(f".{self._real.name}.elastic-nb-new")
        self._old = self._real.with_name(f".{self._real.name}.elastic-nb-old")
        self._recover()
        self._check()

    def is_current(self, stamp: str) -> bool:
        manifest = self._manifest()
        if manifest.get("stamp") != stamp:
            return False
        return all((self._real / file).is_file() for file in manifest["files"])

    def warnings(self) -> list[str]:
        return self._manifest()["warnings"]

    def publish(self, built: Built, stamp: str) -> None:
        """Put the new report in place of the old, keeping any file that the user has added."""
        self._check()
        manifest = {
            "kind": self._kind,
            "stamp": stamp,
            "files": sorted(built.files),
            "warnings": built.warnings,
        }
        ours = {self._real / file for file in [*self._manifest().get("files", []), MANIFEST]}

        def replaced(folder: str, names: list[str]) -> list[str]:
            return [name for name in names if Path(folder, name) in ours]

        try:
            if self._real.exists():
                shutil.copytree(self._real, self._new, symlinks=True, ignore=replaced)
            for name, content in built.files.items():
                file = self._new.joinpath(*map(safe_name, name.split("/")))
                file.parent.mkdir(parents=True, exist_ok=True)
                file.unlink(missing_ok=True)  # never write through a link
                file.write_bytes(content)
            (self._new / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
            if self._real.exists():
                self._real.rename(self._old)
            self._new.rename(self._real)
        finally:
            self._recover()

    def _recover(self) -> None:
        """Tidy up after `publish`, wherever it was cut off."""
        if self._old.exists() and not self._real.exists():
            self._old.rename(self._real)
        for leftover in (self._old, self._new):
            shutil.rmtree(leftover, ignore_errors=True)

    def _check(self) -> None:
        if not self._real.exists() or (self._real.is_dir() and not any(self._real.iterdir())):
            return
        kind = self._manifest().get("kind")
        if kind != self._kind:
            holds = {"design": "holds a design report", "analysis": "holds an analysis report"}
            found = holds.get(str(kind), "is not a report's folder")
            raise DesignError(
                f"{self.path} exists and {found}, so it is left alone. Choose another output "
                "folder, or move it."
            )

    def _manifest(self) -> dict[str, Any]:
        try:
            manifest = json.loads((self._real / MANIFEST).read_bytes())
        except (OSError, ValueError):
            return {}
        return manifest if isinstance(manifest, dict) else {}
