"""A QTL of a joint scan: its effects in each environment or on each trait, and how they were found."""

from collections.abc import Sequence
from dataclasses import replace

from qtldesk.engine.analyses.estimates.qtl import EffectSpread, Estimate, JointEffects
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.stability import Stability, Verdict
from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.engine.analyses.joint.stability import PERMUTATIONS, clear_signs, telling
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.prose import capitalised, listing
from qtldesk.engine.models.joint.model import INTERACTION_KEY
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project import glossary
from qtldesk.project.blocks import SUBSECTION, Block, Cell, Column, Heading, Notices, Row, Table, Text
from qtldesk.project.figures import SpreadFigure
from qtldesk.project.results.scans import Pick
from qtldesk.project.wording.numbers import SE_COLUMN, error_text, estimate_text, lod_text, number, percent, span
from qtldesk.project.wording.sentences import ALL

STABILITY_COLUMN = Column(
    "Stability",
    "Whether the effect differs between environments, allowing for the peak's having been picked from a scan. No "
    "evidence of change is no proof of a constant effect.",
)
_AVERAGE = "Average"
_ABOUT_THE_AVERAGE = "The plain average of the effects in the environments of this trial."
_EFFECT_COLUMN = Column("Effect")
LINES_COLUMN = Column("n", "The lines that have a value.", numeric=True)
_EXPLAINED_COLUMN = Column(
    "Share", "The share of the variance in this row's values that is lost without the QTL.", numeric=True
)
#: A report draws no more of a QTL's effects. Its table has them all.
_MOST_FIGURES = 4
_ALL_ROWS = 1_000_000


def spread_table(joint: JointEffects, spreads: Sequence[EffectSpread]) -> Table:
    """Each of the effects in every environment, after its average."""
    rows = []
    for spread in spreads:
        name = spread.effect.name
        if spread.average is not None:
            cells = (name, _AVERAGE, *_numbers(spread.average), "", percent(joint.share))
            rows.append(Row(cells, hint=_ABOUT_THE_AVERAGE))
        for one, count, share in zip(spread.each, joint.counts, joint.shares, strict=True):
            rows.append(Row((name, one.name, *_numbers(one), number(count, "d"), percent(share))))
    estimate = Column(spreads[0].effect.name if len(spreads) == 1 else "Estimate", numeric=True)
    columns = (_EFFECT_COLUMN, Column(capitalised(joint.noun)), estimate, SE_COLUMN, LINES_COLUMN, _EXPLAINED_COLUMN)
    table = Table(f"Effects by {joint.noun}", columns, rows, rows_to_print=_ALL_ROWS)
    return table.without(_EFFECT_COLUMN) if len(spreads) == 1 else table


def _numbers(one: Estimate) -> tuple[Cell, Cell]:
    return estimate_text(one), error_text(one.se)


def spread_figure(joint: JointEffects, spread: EffectSpread, fit: FitResult) -> SpreadFigure:
    """Traits share the axis, so each one's effect is in its own residual standard deviations."""
    name = spread.effect.name
    if spread.average is not None:
        sets = [[replace(spread.average, name=_AVERAGE)], list(spread.each)]
        title = f"{name}, in units of {fit.settings.model.trait}"
    else:
        variances = (fit.parameter(Meaning(Role.RESIDUAL).within(trait).name) for trait in joint.names)
        sets = [[_divided(one, (v.estimate or 1) ** 0.5) for one, v in zip(spread.each, variances, strict=True)]]
        title = f"{name}, in residual standard deviations"
    known = [[one for one in estimates if one.estimate is not None] for estimates in sets]
    signs = clear_signs(spread, joint.stability.bars if joint.stability else ())
    clear = {name for name, sign in zip(joint.names, signs, strict=True) if sign}
    if spread.average is not None and spread.average.is_clear:
        clear.add(_AVERAGE)
    return SpreadFigure([estimates for estimates in known if estimates], title, joint.noun, clear=frozenset(clear))


def colours_sentence(joint: JointEffects) -> str:
    """Empty for traits, whose intervals decide."""
    if joint.stability is None:
        return ""
    return f"Bars are 95% intervals. Coloured effects are clear even allowing for {len(joint.names)} environments."


def two_tests_sentence(joint: JointEffects | None, pick: Pick | None) -> str:
    """What the interaction's genome-wide p and the verdict's p are each for, where only one of them is significant."""
    judged = pick.judged_parts.get(INTERACTION_KEY) if pick else None
    stability = joint.stability if joint else None
    if judged is None or stability is None or judged.significant == stability.verdict.depends:
        return ""
    if stability.verdict.depends:
        return (
            "The Interaction's genome-wide p asks whether that curve would have found the QTL by itself. The verdict's "
            "p asks whether this QTL, once found, is stable. Report the verdict."
        )
    reason = "a weak, stable QTL is noticed mostly where chance adds such an interaction"
    if stability.verdict is Verdict.NO_EVIDENCE:
        reason = "that curve also takes up other QTL's changes and unequal variances"
    return (
        "The Interaction's genome-wide p says that a genome without QTL seldom gives so much. The verdict's p asks "
        f"the stricter question of whether this QTL could be stable, since {reason}. Report the verdict."
    )


def _divided(one: Estimate, by: float) -> Estimate:
    return replace(one, estimate=one.estimate and one.estimate / by, se=one.se and one.se / by)


def effect_blocks(joint: JointEffects, fit: FitResult) -> list[Block]:
    figures = [spread_figure(joint, spread, fit) for spread in telling(joint.spreads)[:_MOST_FIGURES]]
    return [
        *(figure for figure in figures if figure.sets),
        Text(colours_sentence(joint)),
        spread_table(joint, joint.spreads),
    ]


def several_qtl_blocks(fit: FitResult) -> list[Block]:
    """For a joint fit of more than one."""
    columns = (
        Column("QTL"),
        Column("Chr"),
        Column("cM", glossary.POSITION, numeric=True),
        Column("LOD", "Given the other QTL.", numeric=True),
        Column("1.5-LOD interval", glossary.SUPPORT, numeric=True),
        Column("95% Bayes interval", glossary.CREDIBLE, numeric=True),
    )
    rows = []
    details: list[Block] = []
    for count, qtl in enumerate(fit.qtl, 1):
        assert qtl.joint is not None
        place = (f"Q{count}", qtl.chromosome, number(qtl.position, ".1f"))
        rows.append(Row((*place, lod_text(qtl.lrt), span(qtl.support), span(qtl.credible))))
        details.append(Heading(f"Q{count}: chromosome {qtl.chromosome} at {qtl.position:.1f} cM", SUBSECTION))
        details += [Text(qtl.sentence), *effect_blocks(qtl.joint, fit)]
    headline = f"LOD {fit.lod:.2f}, LRT {fit.lrt:.1f}, on average {fit.r2:.1%} of the variance, n = {fit.n:,}."
    return [Text(headline), Notices(fit.warnings), Table("QTL", columns, rows), *details]


def stability_cell(stability: Stability | None) -> Cell:
    if stability is None:
        return Cell("", {})
    return Cell(stability.verdict.value, {"{}": stability.verdict.value, "{} p": stability.p})


def environments_table(qtl: Sequence[FoundQtl]) -> Table:
    """The effects of listed QTL in each environment. It is empty if none has any."""
    rows = [
        Row((one.name, spread.effect.name, each.name, *_numbers(each)))
        for one in qtl
        if one.joint is not None and one.joint.stability is not None
        for spread in one.joint.spreads
        for each in spread.each
    ]
    columns = (Column("QTL"), _EFFECT_COLUMN, Column("Environment"), Column("Estimate", numeric=True), SE_COLUMN)
    caption = "Each QTL's effects in each environment, given the trait's other QTL."
    return Table("Effects by environment", columns, rows, rows_to_print=_ALL_ROWS, caption=caption)


def model_sentence(model: TraitModel) -> str:
    """For a methods paragraph."""
    options = model.to_dict()
    if len(model.mapped_traits) > 1:
        values, each = f"values of {listing(model.mapped_traits, most=ALL)}", "on each trait"
    else:
        values = "values in the environments"
        each = "in each environment"
    form = "a compound-symmetric" if options.get("covariance") == "compound" else "an unstructured"
    sentence = (
        f"A line's {values} were taken as multivariate normal with {form} covariance, and regressed on its expected "
        f"QTL genotype with an effect {each}. The covariance was estimated by maximum likelihood for each model and "
        "position, and a line with missing values counted with those that it had."
    )
    if not model.parts:
        return sentence
    return f"{sentence} The joint LOD was divided into a common effect's and the QTL-by-environment interaction's."


def errors_sentence(model: TraitModel) -> str:
    sentence = (
        "Standard errors are those of generalised least squares at the estimated covariance, and positions are given "
        "with 1.5-LOD support intervals."
    )
    if not model.parts:
        return sentence
    return (
        f"{sentence} An average effect gives equal weight to each environment. Stability was tested at 5% by "
        f"{PERMUTATIONS:,} permutations of the lines' departures from a common effect, with the peak picked anew in "
        "each, and a change of direction by one-sided tests in each environment with Bonferroni's correction."
    )
