"""What is needed to compute the report again, and the works that it cites."""

from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from elastic_nb.present.blocks import Block, Callout, Listing, Text
from elastic_nb.present.markup import code
from elastic_nb.present.references import WORKS
from elastic_nb.present.studies import file_hashes
from elastic_nb.present.subject import Subject
from elastic_nb.present.tables import facts
from elastic_nb.studies import Study

_PATIENT_LEVEL = {"life_table": "times", "values": "outcomes"}
_PACKAGES = {"python": "Python", "numpy": "NumPy", "scipy": "SciPy"}


def reproducibility(subject: Subject) -> list[Block]:
    result, rows = subject.result, [("Software", software(subject.result.software))]
    method = (
        "Every possible outcome of the trial was enumerated, so the operating characteristics are "
        "exact and depend on no random numbers."
    )
    if subject.trials:
        method = (
            "Operating characteristics were simulated, with one set of trials for the calibration "
            "and an independent set for the reported figures. The standard error of a probability "
            r"$p$ from $R$ trials is given as $\sqrt{p(1 - p)/R}$. The same settings, seed and "
            "software give the same figures."
        )
        errors = (subject.error(result.se[name]) for name in ("type1", "max_type1", "power"))
        rows += [
            (
                "Simulated trials",
                f"{subject.trials:,} a scenario; {subject.curve_trials:,} a point of a curve",
            ),
            ("Standard errors", "Type I error {}, its maximum {}, power {}".format(*errors)),
            ("Seed", str(subject.design.seed)),
        ]
    rows += [*file_hashes(subject.studies), ("SHA-256 of the locked design", code(result.sha256))]
    return [
        Text(
            f"{method} Posterior probabilities come from numerical integration, not from Markov "
            "chains.\n\nThe file `result.json` beside this report is the *locked design*, and is "
            "all that the final analysis needs besides the trial’s data. Its hash in "
            "@table:reproducibility covers the settings, the prior’s constants and the cutoff. "
            "Quote it in the protocol, so that the analysis can be shown to use the planned rule."
        ),
        facts("reproducibility", "Software and hashes.", rows),
        *privacy("The file `result.json` and the executed notebook hold", subject.studies),
        *settings(subject),
    ]


def software(versions: Mapping[str, str]) -> str:
    return ", ".join(f"{_PACKAGES.get(name, name)} {each}" for name, each in versions.items())


def privacy(holder: str, studies: Sequence[Study]) -> list[Block]:
    """`holder` starts the sentence, up to and including its verb."""
    held = [
        what for key, what in _PATIENT_LEVEL.items() if any(vars(each).get(key) for each in studies)
    ]
    if not held:
        return []
    text = (
        f"**Patient-level data.** {holder} patients’ individual {held[0]}, without identifiers. "
        "Share them only as you would share those data."
    )
    return [Callout("note", text)]


def settings(subject: Subject) -> list[Block]:
    keys: dict[str, Any] = subject.result.to_dict()["design"]
    for study in keys.get("historical", ()):
        study.get("source", {}).pop("sha256", None)  # too long for a line, and in the table
        for key in study.keys() & _PATIENT_LEVEL:
            study[key] = "(patient-level; see result.json)"
    listing = yaml.safe_dump(
        keys, sort_keys=False, allow_unicode=True, default_flow_style=None, width=64
    )
    return [
        Text(
            "### Settings\n\nThese are the design’s settings as the software names them, with "
            "every default filled in."
        ),
        Listing(listing.rstrip()),
    ]


def references(subject: Subject) -> list[Block]:
    entries = sorted(WORKS[key].entry for key in subject.cited)
    return [Text("\n\n".join(entries) or "This report cites no other work.")]
