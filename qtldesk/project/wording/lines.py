"""At a QTL of several lines: their effects, and whether the families share them."""

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL, p_text
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, Effect, Meaning
from qtldesk.engine.core.prose import counted, listing
from qtldesk.project.blocks import Column, Row, Table
from qtldesk.project.wording.numbers import ESTIMATE_COLUMNS, estimate_row, number, with_unit
from qtldesk.project.wording.parameters import meaning_of

LINE_COLUMNS = (
    *ESTIMATE_COLUMNS,
    Column("LRT", "The test that this effect alone is zero, with one degree of freedom.", numeric=True),
)
ALLELE_AXIS_TITLE = "Allele effect a, with its 95% interval"


def line_table(fit: FitResult, reference: str | None = None) -> Table:
    """The additive effects from the lines' average, or from the `reference` line; and then the dominances."""
    tests = {term.meaning: number(term.lrt, ".1f") for term in fit.terms if term.lrt is not None}
    ranked = [line for lines in fit.ranked_alleles() for line in lines]
    rows = []
    for line in ranked:
        if reference is None:
            test = tests.get(Meaning.effect(1, Effect(ADDITIVE, line.name)), "")
            rows.append(Row((*estimate_row(f"a of {line.name}", line).cells, test)))
        elif line.name != reference:
            difference = fit.difference(line.name, reference)
            rows.append(Row((*estimate_row(f"{line.name} − {reference}", difference).cells, "")))
    for parameter in fit.parameters:
        meaning = meaning_of(parameter)
        if meaning.effects and meaning.effects[0].kind == DOMINANCE:
            cells = estimate_row(f"d of {meaning.effects[0].of}", parameter).cells
            rows.append(Row((*cells, tests.get(meaning, ""))))
    return Table("Effects of the lines", with_unit(LINE_COLUMNS, fit), rows)


def overall_sentence(fit: FitResult, number: int = 1) -> str:
    """Liu and Zeng's verdict from the tests of a QTL's single effects. Empty if the fit has none."""
    verdict = fit.overall_verdict(number)
    if verdict is None:
        return ""
    bar = f"LRT {verdict.critical:.1f}, the 5% level for {counted(verdict.tests, 'test')}"
    if not verdict.rejects:
        return f"The tests of single effects do not show a QTL here: none passes {bar} (p = {p_text(verdict.p)})."
    effects = listing((f"{effect.letter} of {effect.of}" for effect in verdict.passing), most=4)
    verb = "passes" if len(verdict.passing) == 1 else "pass"
    p = "p < 0.001" if verdict.p < 0.001 else f"p = {p_text(verdict.p)}"
    return (
        f"The tests of single effects reject “no QTL here”: {effects} {verb} {bar} ({p}). That is for one position, "
        "and a peak found by a scan must pass the scan’s threshold too."
    )


def sharing_sentence(fit: FitResult) -> str:
    """Empty if the fit has no such test."""
    test = fit.separate_effects
    if test is None:
        return ""
    if test.p is None:
        return "In this design, effects of each family's own would be the same model."
    verdict = "fit better, so the families may not share these alleles" if test.p < USUAL_LEVEL else "fit no better"
    return f"Effects of each family's own {verdict} (LRT {test.lrt:.1f}, {test.df} df, p = {test.p:.2g})."
