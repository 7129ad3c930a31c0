"""The buttons that find the sample size, and that hand over the design file and the report."""

import json
import threading
from collections.abc import Callable
from pathlib import Path

from elastic_nb.design import Design
from elastic_nb.explorer.controls import Controls
from elastic_nb.explorer.entries import Entry
from elastic_nb.explorer.frontend import Download
from elastic_nb.explorer.page import Notice, button, guarded, labelled, styled
from elastic_nb.explorer.report_button import ReportButton
from elastic_nb.explorer.worker import Worker
from elastic_nb.present import numbers
from elastic_nb.readers import limits
from elastic_nb.readers import values as v
from elastic_nb.readers.design_file import design_yaml
from elastic_nb.report import write_report
from elastic_nb.report.folders import safe_name
from elastic_nb.sample_size import SizeSearch


class Actions:
    def __init__(
        self, lock: threading.RLock, controls: Controls, design: Callable[[], Design]
    ) -> None:
        self._controls, self._design = controls, design
        self._notice, self._download = Notice(), Download()
        self._sizing = Worker(lock, self._notice.fail)
        self._power = styled(labelled(Entry(0.8), "Target power"), "target")
        self._report = ReportButton(lock, self._download, self._report_writer)
        size, save = (guarded(each, lock, self._notice.fail) for each in (self._size, self._save))
        self.widgets = [
            self._power,
            button("Find sample size", "The smallest trial with this allocation ratio", size),
            styled(
                button("Download design", "A design file that gives these numbers", save), "end"
            ),
            self._report.button,
        ]
        self.notices = [self._notice, self._report.notice, self._download]

    def design_changed(self) -> None:
        if self._sizing.cancel():
            self._notice.say("The search for the sample size was stopped, as the design changed.")
        else:
            self._notice.clear()

    def _save(self) -> None:
        design = self._design()
        content, suffix = design_yaml(design).encode(), "yaml"
        if len(content) > limits.YAML_BYTES:  # patient rows; it could not be read back
            content, suffix = json.dumps(design.to_dict()).encode(), "json"
        self._download.offer(f"{safe_name(design.title)}.{suffix}", content)

    def _report_writer(self) -> Callable[[Path], Path]:
        design = self._design()
        return lambda folder: write_report(design, folder)

    def _size(self) -> None:
        design, target = self._design(), v.fraction(self._power.value, "The target power")

        def tried(n_control: int, power: float) -> None:
            with self._sizing.showing():
                self._notice.busy(
                    f"Searching, with and without borrowing: {n_control:,} controls give "
                    f"{numbers.percent(power)} power."
                )

        def task() -> None:
            size = SizeSearch(design, target, tried).result().size
            with self._sizing.showing():
                self._controls.set({key: size[key] for key in ("n_control", "n_treatment")})
                self._notice.say(_found(size))

        self._notice.busy("Searching…")
        self._sizing.start(task)


def _found(size: dict) -> str:
    def arms(sizes: dict[str, int]) -> str:
        return f"{sizes['n_control']:,} control and {sizes['n_treatment']:,} treated patients"

    text = f"The smallest trial with {numbers.given_percent(size['power'])} power has {arms(size)}."
    if size["stable_from"] not in (None, size["n_control"]):
        text += f" Power stays above the target from {size['stable_from']:,} controls."
    if not size["no_borrowing"]:
        return f"{text} Without borrowing, no trial within the limits reaches it."
    saved = size["patients_saved"]
    return (
        f"{text} Without borrowing it needs {arms(size['no_borrowing'])}, so borrowing "
        f"{'saves' if saved >= 0 else 'costs'} {abs(saved):,}."
    )
