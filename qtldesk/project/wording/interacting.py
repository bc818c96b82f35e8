"""What is said of a covariate that interacts with the QTL."""

from qtldesk.engine.analyses.estimates.qtl import Qtl
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.models.interacting import INTERACTION_PART, interacting_in
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project.blocks import TITLE, Cell, Column, Row
from qtldesk.project.results.scans import Pick
from qtldesk.project.wording.numbers import estimate_row

DEPENDENCE_COLUMN = Column(
    "Interaction",
    "Whether the effect depends significantly on the interacting covariate, by the interaction curve's permutations.",
)
_ABOUT_A_CONTRAST = (
    "How the effect changes with the interacting covariate. A peak is picked for being high, which tends to make this "
    "too large, so go by the sentence above and not by the standard error alone."
)


def contrast_rows(fit: FitResult) -> list[Row]:
    """For a table of one QTL's estimates."""
    return [estimate_row(one.name.replace(" - ", " − "), one, _ABOUT_A_CONTRAST) for one in fit.qtl[0].contrasts]


def dependence_sentence(qtl: Qtl, pick: Pick | None = None) -> str:
    """By the interaction curve's permutations, once there are any. Empty without an interacting covariate."""
    if qtl.dependence is None:
        return ""
    judged = pick.judged_parts.get(INTERACTION_PART) if pick and not pick.outcome.is_provisional else None
    return qtl.dependence.sentence((judged.p, judged.is_bound) if judged else None)


def dependence_cell(model: TraitModel, judged: JudgedPeak) -> tuple[str, float]:
    """For a table of QTL, with the value by which to sort. Empty without an interacting covariate."""
    part = dict(judged.parts).get(INTERACTION_PART)
    if interacting_in(model) is None or part is None:
        return "", 2.0
    answer = f"with {interacting_in(model)}" if part.significant else "not shown"
    return Cell(f"{answer} ({part.p_clause})", {TITLE: answer, "{} p": part.p}), part.p


def interacting_sentences(model: TraitModel) -> list[str]:
    """For a methods paragraph."""
    name = interacting_in(model)
    if name is None:
        return []
    return [
        f"The full model let the QTL's effects depend on {name}, and the additive model did not. Both were tested "
        "against the covariates alone, and the interaction's LOD is the difference between theirs."
    ]
