"""Checks on the shape of each trait: outliers, strong skew, and a spike."""

import numpy as np

from qtldesk.engine.analyses.checks.finding import Check, Evidence, Finding
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import TRANSFORMS, can_transform
from qtldesk.engine.data.shapes import shape_of
from qtldesk.engine.data.study import Study


def trait_shapes(study: Study) -> Check:
    outliers, skewed, spikes = [], [], []
    names = study.numeric_traits
    for trait in (study.traits[name] for name in names):
        yield None
        rows = np.flatnonzero(trait.known)
        shape = shape_of(trait.values[rows], len(names))
        for row in rows[shape.outliers]:
            cells = trait.name, study.individuals[row], trait.text(row), f"{np.median(trait.values[rows]):.4g}"
            outliers.append(Evidence(cells, study.individuals[row], trait=trait.name))
        if shape.skew is not None:
            possible = ", ".join(text for kind, text in TRANSFORMS.items() if can_transform(trait, kind))
            skewed.append(Evidence((trait.name, f"{shape.skew:.1f}", possible), trait=trait.name))
        if shape.spike is not None:
            spikes.append(Evidence((trait.name, f"{shape.spike[0]:.6g}", f"{shape.spike[1]:.0%}"), trait=trait.name))
    if outliers:
        yield Finding(
            "outliers",
            f"{counted(len(outliers), 'trait value')} far from the rest",
            "One outlier can make or hide a peak. Look for a slip, or a code for a missing value.",
            ("Trait", "Individual", "Value", "Median"),
            tuple(outliers),
            ("set values", "exclude individuals", "normal"),
        )
    if skewed:
        yield Finding(
            "skew",
            f"{counted(len(skewed), 'trait')} with strong skew",
            "Skew can raise false peaks where markers are sparse. A transformation often cures it.",
            ("Trait", "Skewness", "Possible transformations"),
            tuple(skewed),
            tuple(TRANSFORMS),
        )
    if spikes:
        yield Finding(
            "spike",
            f"{counted(len(spikes), 'trait')} with a spike",
            "Many individuals share one value, as with survivors or a detection limit. Interval mapping can then "
            "show false peaks between markers. Normal scores soften this, and the rank-based scan avoids it.",
            ("Trait", "Value", "Individuals"),
            tuple(spikes),
            ("normal",),
        )
