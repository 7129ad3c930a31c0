"""The design beside others that could have been chosen, and under other assumptions."""

import altair as alt

from elastic_nb.appraisal import variants
from elastic_nb.evaluation import Evaluation
from elastic_nb.present import numbers
from elastic_nb.present.blocks import Block, Table, Text, bullets, figure
from elastic_nb.present.charts.drift import power_chart, type1_chart
from elastic_nb.present.markup import plain
from elastic_nb.present.methods.priors import in_a_phrase
from elastic_nb.present.sections.borrowing import pess_definition
from elastic_nb.present.sections.characteristics import THIS_DESIGN
from elastic_nb.present.sections.sensitivity import sensitivity
from elastic_nb.present.subject import Subject
from elastic_nb.present.tables import tabulate, words

_COMBINATIONS = {"elastic": "Product prior", "elastic_map": "Elastic MAP"}


def alternatives(subject: Subject) -> list[Block]:
    design, terms, evaluation = subject.design, subject.terms, subject.evaluation
    rows = [(THIS_DESIGN, evaluation), *evaluation.comparators]
    remarks = [*_matched(subject, rows), *_capped(subject, rows)]
    shifted = ", with its null hypothesis at the margin" if design.margin else ""
    return [
        Text(
            "### Other designs\n\n@table:comparison sets this design beside others, each with its "
            "own cutoff. Power at the planning value favours the designs that borrow most, so read "
            "it together with the maximum type I error."
        ),
        _comparison(subject, "comparison", "This design and its alternatives.", rows),
        *_definitions(subject),
        *remarks,
        Text(
            f"As a check against other software: the usual frequentist test of {terms.claim_noun} "
            f"is the {terms.test_name}{shifted}. At a one-sided level of "
            f"{numbers.given_percent(design.alpha)}, and with no historical data, its power is "
            f"{numbers.percent(subject.appraiser.frequentist_power())} by "
            f"{terms.power_method}{subject.cite(*terms.power_source)}."
        ),
        *(_side_by_side(subject) if subject.several else []),
        *sensitivity(subject),
    ]


def _comparison(
    subject: Subject, name: str, caption: str, rows: list[tuple[str, Evaluation]]
) -> Table:
    own = {"max_type1": subject.result.max_type1, "max_type1_at": subject.result.max_type1_at}
    figures = [each.headline() | (own if each is subject.evaluation else {}) for _, each in rows]
    chance = numbers.chance(min(each.trials.size or 0 for _, each in rows) or subject.trials)
    sizes = sorted({each.trials.size for _, each in rows if each.trials.size})
    note = ""
    if sizes:
        exact = " Rows without covariates are exact." * any(not e.trials.size for _, e in rows)
        note = (
            f" From {' or '.join(f'{size:,}' for size in sizes)} simulated trials (standard error "
            f"at most {numbers.percent(0.5 / sizes[0] ** 0.5)}).{exact}"
        )

    places = [
        None if variants.is_flat(each) else row["max_type1_at"]
        for (_, each), row in zip(rows, figures, strict=True)
    ]
    flat = "; a dash marks a type I error that is level over the range" * (None in places)

    def column(key: str) -> list[float]:
        return [each[key] for each in figures]

    return tabulate(
        name,
        caption,
        {
            "Design": ([label for label, _ in rows], words),
            "Cutoff": (column("cutoff"), numbers.cutoff),
            "Type I error": (column("type1"), chance if sizes else subject.level),
            "Power": (column("power"), chance),
            "PESS": (column("pess"), subject.patients),
            "Maximum type I error": (column("max_type1"), chance),
            "Occurs at": (places, subject.terms.value),
        },
        note="Type I error, power and the mean PESS are taken at the planning value. The last "
        f"column is the {subject.terms.heading('true control')}{flat}.{note}",
    )


def _definitions(subject: Subject) -> list[Block]:
    items = []
    for label, other in subject.evaluation.comparators:
        phrase, *works = in_a_phrase(other.design)
        pess = pess_definition(subject, other.model.prior)
        items.append(f"*{plain(label)}* uses {phrase}{subject.cite(*works)}. Its PESS is {pess}")
    return [bullets(items)] if items else []


def _matched(subject: Subject, rows: list[tuple[str, Evaluation]]) -> list[Block]:
    """Adds the trial without borrowing that runs the same risk."""
    result, chance = subject.result, subject.chance
    if not subject.borrows or result.max_type1 < 1.1 * max(subject.design.alpha, result.type1):
        return []
    if result.max_type1 >= 0.5:
        text = (
            "The trial without borrowing was not run at this design’s maximum type I error, "
            f"{chance(result.max_type1)}, because a test at a level of 50% or more can declare "
            "success with no evidence in its favour."
        )
        return [Text(text)]
    matched = variants.at_level(subject.evaluation, result.max_type1)
    rows.append((f"No borrowing, at a level of {chance(result.max_type1)}", matched))
    gain = "This design therefore keeps a gain in power even against that trial."
    if matched.power >= result.power:
        gain = (
            "Judged by its worst case, borrowing therefore gains no power. What it offers is a "
            "lower type I error at the planning value."
        )
        if matched.peak.type1 > 1.2 * result.max_type1:
            gain = (
                "The comparison favours that trial, whose own maximum type I error is "
                f"{chance(matched.peak.type1)}."
            )
    return [
        Text(
            "For a fair view of the gain, the trial without borrowing was also run at a level "
            f"equal to this design’s maximum type I error, {chance(result.max_type1)}. Its power "
            f"is then {chance(matched.power)}, against this design’s {chance(result.power)}. {gain}"
        )
    ]


def _capped(subject: Subject, rows: list[tuple[str, Evaluation]]) -> list[Block]:
    """Adds the design with a cap, where it has none and its maximum is high."""
    design, cap = subject.design, 2 * subject.design.alpha
    if design.type1_cap or subject.result.max_type1 <= cap:
        return []
    capped, level = (
        variants.calibrated(subject.evaluation, type1_cap=cap),
        numbers.given_percent(cap),
    )
    text = "The maximum type I error is more than twice $\\alpha$. "
    if not capped:
        searched = ", with any of the elastic functions searched" * bool(subject.rule.functions)
        tried = f"No cutoff up to 0.9999 keeps it within {level} over the whole range{searched}."
        return [Text(f"{text}{tried} Higher cutoffs were not tried.")]
    rows.append((f"This design, capped at {level}", capped))
    without = subject.chance(subject.result.no_borrowing["power"])
    return [
        Text(
            f"{text}Calibrated afresh with a cap of {level} over the whole range, the design would "
            f"have a power of {subject.chance(capped.power)}"
            + f", against {without} without borrowing and without a cap" * subject.borrows
            + "."
        )
    ]


def _side_by_side(subject: Subject) -> list[Block]:
    design, terms = subject.design, subject.terms
    found = {_COMBINATIONS[prior]: each for prior, each in subject.combinations.items() if each}
    text = (
        "### Two ways to combine the studies\n\n"
        "The product prior gives each study an elastic prior "
        "of its own, and multiplies them; it can borrow every patient of the studies that agree "
        "with the control arm. The elastic MAP first allows for heterogeneity between studies, "
        f"and then borrows a share of the one MAP prior{subject.cite('elastic')}."
    )
    for name in sorted(set(_COMBINATIONS.values()) - set(found)):
        text += f" The {name[0].lower()}{name[1:]} cannot be calibrated for this trial."
    if not found:
        return [Text(text)]
    drifts = {name: each.drift for name, each in found.items()}
    axis, centre = terms.axis(), subject.model.prior.centre
    chart = alt.vconcat(
        type1_chart(drifts, axis, centre, design.alpha, design.type1_cap, height=150),
        power_chart(drifts, axis, centre, height=130),
    ).resolve_scale(color="independent", strokeDash="independent")
    return [
        Text(f"{text} @table:combinations and @figure:combinations compare them."),
        _comparison(subject, "combinations", "Product prior and elastic MAP.", list(found.items())),
        figure(
            "combinations",
            f"Type I error and power of the two priors against the true control {terms.quantity}."
            f"{subject.covariate_drift(', except where it drifts alone')}{subject.fewer_trials()}",
            chart,
        ),
    ]
