"""How power and the maximum type I error depend on δ, and on the true standard deviation."""

from collections.abc import Mapping

from elastic_nb.appraisal import variants
from elastic_nb.evaluation import Evaluation
from elastic_nb.present import numbers
from elastic_nb.present.blocks import Block, Table, Text
from elastic_nb.present.subject import Subject
from elastic_nb.present.tables import Columns, tabulate


def sensitivity(subject: Subject) -> list[Block]:
    blocks = [*_to_delta(subject), *_to_sd(subject)]
    return [Text("### Sensitivity to the assumptions"), *blocks] if blocks else []


def _to_delta(subject: Subject) -> list[Block]:
    if not subject.rule.functions:
        return []  # δ plays no part in such a rule
    found = variants.by_delta(subject.evaluation)
    heading = rf"Drift $\delta${subject.terms.effect_unit}"
    first: Columns = {heading: (list(found), subject.terms.distance_cell)}
    return [
        Text(
            r"@table:delta shows the designs that other values of $\delta$ would give, each "
            "calibrated afresh and judged over the same range. " + _spans(subject, found)
        ),
        _table(subject, "delta", r"Sensitivity to the drift $\delta$.", first, found),
    ]


def _to_sd(subject: Subject) -> list[Block]:
    found = variants.by_sd(subject.evaluation)
    if not found:
        return []
    first: Columns = {"True standard deviation": (list(found), numbers.alike(found))}
    return [
        Text(
            "@table:sd keeps this design’s rule as it is, and changes the true standard deviation "
            f"of both arms. {_spans(subject, found)}"
        ),
        _table(subject, "sd", "Sensitivity to the true standard deviation.", first, found),
    ]


def _spans(subject: Subject, found: Mapping[float, Evaluation | None]) -> str:
    def span(values: list[float]) -> str:
        low, high = subject.rough(min(values)), subject.rough(max(values))
        return f"stays at {low}" if low == high else f"ranges from {low} to {high}"

    usable = [each for each in found.values() if each]
    return (
        f"Power {span([each.power for each in usable])}, and the maximum type I error "
        f"{span([subject.maximum(each) for each in usable])}."
    )


def _table(
    subject: Subject,
    name: str,
    caption: str,
    first: Columns,
    found: Mapping[float, Evaluation | None],
) -> Table:
    rows = list(found.values())
    level = subject.rough if subject.trials else subject.level
    failed = " A dash marks a value at which no rule can be calibrated." * (None in rows)
    return tabulate(
        name,
        caption,
        first
        | {
            "Cutoff": ([each and each.rule.cutoff for each in rows], numbers.cutoff),
            "Type I error": ([each and each.type1 for each in rows], level),
            "Power": ([each and each.power for each in rows], subject.rough),
            "PESS": ([each and each.pess for each in rows], subject.patients),
            "Maximum type I error": (
                [each and subject.maximum(each) for each in rows],
                subject.rough,
            ),
        },
        note="Type I error, power and the mean PESS are taken at the planning value."
        + subject.fewer_trials("row but the design’s own")
        + failed,
    )
