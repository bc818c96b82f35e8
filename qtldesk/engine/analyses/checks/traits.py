"""Checks on the shape of each trait: outliers, strong skew, and a spike. The statistics are in `data/shapes.py`."""

import numpy as np

from qtldesk.engine.analyses.checks.finding import ODD_SCALES, OUTLIERS, SKEW, SPIKE, Evidence, Finding, Findings
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.edits import EXCLUDE_INDIVIDUALS, SET_VALUES
from qtldesk.engine.data.shapes import shape_of
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.data.transforms import NORMAL_SCORES, TRANSFORMS
from qtldesk.engine.data.trials.scales import OddScale, odd_scale


def trait_shapes(study: Study) -> Findings:
    names = study.numeric_traits
    transformed = {trait.derivation.original for trait in study.traits.values() if trait.derivation}
    outliers = []
    skewed = []
    spikes = []
    for name in names:
        yield None
        trait = study.traits[name]
        known = np.flatnonzero(trait.known)
        shape = shape_of(trait.values[known], tests=len(names))
        outliers += [_about_outlier(study, trait, row) for row in known[shape.outliers]]
        # The remedy for skew has been taken if the trait has been transformed. The new trait is checked in its turn.
        if shape.skew is not None and name not in transformed:
            possible = ", ".join(transform.title for transform in TRANSFORMS.values() if transform.suits(trait))
            skewed.append(Evidence((name, f"{shape.skew:.1f}", possible), trait=name))
        if shape.spike is not None:
            spikes.append(Evidence((name, f"{shape.spike.value:.6g}", f"{shape.spike.share:.0%}"), trait=name))
    if (plots := study.plots) is not None:
        scales = [odd_scale(plots, name, plots.layout.environment) for name in plots.measured]
        if any(scales):
            yield _odd_scales([odd for odd in scales if odd])
    if outliers:
        yield _outliers(outliers)
    if skewed:
        yield _skew(skewed)
    if spikes:
        yield _spikes(spikes)


def _about_outlier(study: Study, trait: Trait, row: int) -> Evidence:
    individual = study.individuals[row]
    median = np.median(trait.values[trait.known])
    return Evidence((trait.name, individual, trait.text(row), f"{median:.4g}"), individual=individual, trait=trait.name)


def _outliers(rows: list[Evidence]) -> Finding:
    return Finding(
        key=OUTLIERS,
        title=f"{counted(len(rows), 'trait value')} far from the rest",
        advice="One outlier can make or hide a peak. Look for a slip, or a code for a missing value.",
        columns=("Trait", "Individual", "Value", "Median"),
        rows=tuple(rows),
        remedies=(SET_VALUES, EXCLUDE_INDIVIDUALS, NORMAL_SCORES),
    )


def _odd_scales(scales: list[OddScale]) -> Finding:
    rows = [
        Evidence(
            (listing(odd.environments), odd.column, odd.measure, f"{odd.here:,.10g}", f"{odd.elsewhere:,.10g}"),
            trait=odd.column,
        )
        for odd in scales
    ]
    return Finding(
        key=ODD_SCALES,
        title=f"{counted(len(rows), 'trait')} out of all proportion in some environments",
        advice="Look for other units or a wrong value, and correct the file. It distorts the heritability and the "
        "lines' means.",
        columns=("Environment", "Trait", "Measure", "There", "Elsewhere"),
        rows=tuple(rows),
        remedies=(),
    )


def _skew(rows: list[Evidence]) -> Finding:
    return Finding(
        key=SKEW,
        title=f"{counted(len(rows), 'trait')} with strong skew",
        advice="Skew can raise false peaks where markers are sparse. A transformation often cures it.",
        columns=("Trait", "Skewness", "Possible transformations"),
        rows=tuple(rows),
        remedies=tuple(TRANSFORMS),
    )


def _spikes(rows: list[Evidence]) -> Finding:
    return Finding(
        key=SPIKE,
        title=f"{counted(len(rows), 'trait')} with a spike",
        advice="Many individuals share one value, as with survivors or a detection limit. Interval mapping can then "
        "show false peaks between markers. Normal scores soften this, and the rank-based scan avoids it.",
        columns=("Trait", "Value", "Individuals"),
        rows=tuple(rows),
        remedies=(NORMAL_SCORES,),
    )
