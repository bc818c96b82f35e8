"""What could make or hide a peak of one trait. It is named in every result that uses the trait."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.edits import EXCLUDE_PLOTS, Edit
from qtldesk.engine.data.missing_codes import missing_codes
from qtldesk.engine.data.shapes import shape_of
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.data.trials.scales import odd_scale


@dataclass(frozen=True)
class Doubt:
    text: Notice
    #: It makes those values missing.
    remedy: Edit
    #: The value, if it looks like a code for a missing one.
    code: float | None = None


def doubts_about(study: Study, trait: Trait) -> list[Doubt]:
    if not trait.is_numeric or trait.describes_the_cross:
        return []
    found = missing_codes(trait.values[trait.known])
    codes = (*found.certain, *found.suspected)
    doubts = _about_environments(study, trait)
    for code in codes:
        rows = np.flatnonzero(trait.values == code)
        text = (
            f"“{trait.name}” is {code:.10g} in {counted(len(rows), 'individual')}, apart from all its other values. "
            "If that is a code for a missing value, its results are wrong."
        )
        notice = Notice(text, Code.MISSING_CODE, trait=trait.name, value=code)
        doubts.append(Doubt(notice, _blanking(study, trait, rows), code))

    others = np.flatnonzero(trait.known & ~np.isin(trait.values, codes))
    outliers = others[shape_of(trait.values[others]).outliers]
    if len(outliers):
        named = listing((f"{trait.text(row)} in {study.individuals[row]}" for row in outliers), most=3)
        text = (
            f"“{trait.name}” has {counted(len(outliers), 'outlier')}: {named}, where the median is "
            f"{np.median(trait.values[others]):.4g}. One slip, or a code for a missing value, can make or hide a peak."
        )
        doubts.append(Doubt(Notice(text, Code.OUTLIERS, trait=trait.name), _blanking(study, trait, outliers)))
    return doubts


def _about_environments(study: Study, trait: Trait) -> list[Doubt]:
    plots = study.plots
    if plots is None:
        return []
    if trait.derivation is not None and trait.name not in plots.columns:
        return _about_environments(study, study.traits[trait.derivation.original])
    is_overall_mean = trait.adjustment is not None and trait.adjustment.environment is None
    column = trait.adjustment.column if trait.adjustment and is_overall_mean else trait.name
    odd = odd_scale(plots, column, plots.layout.environment)
    if odd is None:
        return []
    # A transformed column follows its original, so that is the one which loses the plots.
    while derivation := plots.columns[column].derivation:
        column = derivation.original
    return [Doubt(odd.notice, Edit(EXCLUDE_PLOTS, traits=(column,), plots=odd.plots))]


def shape_doubt(study: Study, trait: Trait, *, with_kinship: bool = False) -> Notice | None:
    """A sentence if the trait is too far from normal for the models that assume it."""
    values = trait.values[trait.known]
    shape = shape_of(values)
    # Skew alone hardly misleads a mixture of a few genotypes, but it does mislead variance components.
    by_sharing = study.can(Capability.RELATIVES)
    if len(np.unique(values)) == 2:
        fault = "takes only two values"
    elif shape.spike is not None:
        value, share = shape.spike
        fault = f"has a spike: {share:.0%} of individuals are at {value:g}"
    elif shape.skew is not None and by_sharing:
        fault = f"is strongly skewed (skewness {shape.skew:.1f})"
    else:
        return None
    if by_sharing:
        consequence = (
            "The simulated thresholds allow for that, but the LOD, the standard errors and the p-value at one position "
            "do not. Normal scores are safer."
        )
    elif with_kinship:
        consequence = (
            "Regression with kinship does not mistake that for QTL as interval mapping can, but its thresholds and "
            "errors are then approximate, and least sure for a rare value. Its effects are on the trait's own scale."
        )
    else:
        consequence = (
            "Interval mapping, pairs and models of several QTL can mistake that for QTL, with LODs and shares of "
            "variance that are far too high. Ranks and Haley-Knott regression do not."
        )
    return Notice(f"“{trait.name}” {fault}. {consequence}", Code.SHAPE, trait=trait.name)


def doubtful_decisions(study: Study, columns: Collection[str]) -> list[Decision]:
    """What reading decided that could change a result which uses these columns."""
    return [
        decision
        for decision in study.decisions
        if decision.doubtful and (not decision.traits or not set(decision.traits).isdisjoint(columns))
    ]


def _blanking(study: Study, trait: Trait, rows: Ints) -> Edit:
    individuals = tuple(study.individuals[row] for row in rows)
    return Edit("set values", individuals, traits=(trait.name,) * len(rows))
