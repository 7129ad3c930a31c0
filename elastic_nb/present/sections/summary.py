"""The first page: a paragraph for the synopsis, the main figures, and any warnings."""

from elastic_nb.present import numbers
from elastic_nb.present.blocks import Attachment, Block, Table, Text, Title
from elastic_nb.present.cautions import warning_boxes
from elastic_nb.present.markup import Markup, plain
from elastic_nb.present.methods.priors import in_a_phrase
from elastic_nb.present.sections.characteristics import beyond_range
from elastic_nb.present.subject import Subject
from elastic_nb.present.tables import facts


def title(subject: Subject) -> list[Block]:
    return [
        Title(subject.design.title, subject.design.subtitle),
        Attachment("result.json", subject.result.to_json()),
    ]


def summary(subject: Subject) -> list[Block]:
    return [
        Text(_synopsis(subject)),
        Text("@table:summary gives the main figures."),
        main_figures(subject, "The design at a glance."),
        *beyond_range(subject),
        *warning_boxes(subject.result.warnings, subject.design),
    ]


def borrowed_from(subject: Subject) -> str:
    """What the analysis does with history: "the analysis ..."."""
    design, studies = subject.design, subject.studies
    if not subject.borrows:
        return "uses no historical data"
    phrase, *_ = in_a_phrase(design)
    if design.prior == "mixture":
        return f"gives the control arm {phrase}"
    source = f"in {len(studies)} studies" if subject.several else f"({plain(studies[0].name)})"
    patients = numbers.counted(sum(study.n for study in studies), "historical control patient")
    return f"draws on {patients} {source} through {phrase}"


def _averaged(subject: Subject) -> str:
    """What follows the PESS, unless it is the same in every trial."""
    design = subject.design
    fixed = design.prior in ("pooled", "map", "mixture") or design.power_weight is not None
    return "" if fixed else " on average"


def _synopsis(subject: Subject) -> str:
    design, terms, result, chance = subject.design, subject.terms, subject.result, subject.chance
    without = f", against {chance(result.no_borrowing['power'])} without borrowing"
    worth = f", and the prior is worth {subject.patients(result.pess)} patients{_averaged(subject)}"
    cap = design.type1_cap
    capped = f" is capped at {numbers.given_percent(cap)} and" if cap else ""
    return (
        f"This randomised trial tests whether treatment is {terms.claim} to control on a "
        f"{terms.endpoint} endpoint, in {design.n_control + design.n_treatment:,} {terms.counted} "
        f"patients: {design.n_treatment:,} on treatment and {design.n_control:,} on control. "
        f"The Bayesian analysis {borrowed_from(subject)}. The trial succeeds if there is a "
        f"posterior probability above {numbers.cutoff(result.cutoff)} that {terms.benefit}. "
        f"With {terms.at(subject.model.control)}, the one-sided type I error is "
        f"{subject.level(result.type1)}{worth * subject.borrows}. If {terms.planned_effect}, the "
        f"power is then {chance(result.power)}{without * subject.borrows}. Over true "
        f"{terms.span(*subject.model.control_range)}, the type I error{capped} reaches a maximum "
        f"of {chance(result.max_type1)}, at {subject.peak}."
    )


def main_figures(subject: Subject, caption: str) -> Table:
    design, terms, result = subject.design, subject.terms, subject.result
    cutoff = numbers.cutoff(result.cutoff)
    rows = [
        (
            f"{terms.counted.capitalize()} patients",
            f"{design.n_control:,} control, {design.n_treatment:,} treatment",
        ),
        ("Success rule", f"Posterior probability of {terms.claim_noun} above {cutoff}"),
        ("Planning value", terms.at(subject.model.control).removeprefix("a ").capitalize()),
        ("Nominal one-sided level α", numbers.given_percent(design.alpha)),
        ("Type I error at the planning value", subject.with_error("type1")),
        (
            Markup("**Maximum type I error**"),
            Markup(f"**{plain(subject.with_error('max_type1'))}**, at {subject.peak}"),
        ),
        ("Power at the planning value", subject.with_error("power")),
    ]
    if subject.borrows:
        rows += [
            ("Power without borrowing", subject.chance(result.no_borrowing["power"])),
            ("Patients borrowed", f"{subject.patients(result.pess)}{_averaged(subject)}"),
        ]
    if subject.rule.functions:
        drift = terms.distance(design.delta)
        rows.append(("Drift δ at which borrowing should stop", drift[0].upper() + drift[1:]))
    note = "Probabilities are exact."
    if subject.trials:
        note = f"From {subject.trials:,} simulated trials. SE, standard error of the simulation."
    return facts("summary", caption, rows, note)
