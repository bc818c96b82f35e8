"""The trait by QTL genotype."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.chances import Genotype
from qtldesk.engine.analyses.estimates.qtl import GenotypeClass
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, or_common_value
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation, consecutive_slices
from qtldesk.engine.models.mixture.regression import Regression

# The markers leave little doubt about a genotype that is this likely.
CERTAIN = 0.9


def genotype_classes(
    study: Study, groups: Segregation, regression: Regression, prior: Floats, estimates: Estimates
) -> tuple[GenotypeClass, ...]:
    """`estimates` holds the effects, the regression's kept columns and the variances."""
    mixture = regression.mixture
    x = regression.columns.values[:, regression.kept]
    beta = estimates.values[mixture.effect_count :][: len(regression.kept)]
    mean_of = np.repeat([family.name for family in groups.families], groups.sizes)
    classes = []
    for family, part in zip(groups.families, consecutive_slices(groups.sizes), strict=True):
        expected = prior[:, part].sum(axis=1)
        average = x[mean_of == family.name].mean(axis=0)
        adjusted = regression.adjusted(part, (x[part] - average) @ beta)
        likeliest = prior[:, part].argmax(axis=0)
        for g, genotype in enumerate(family.cross.genotypes):
            name = study.population.class_name(genotype, family.name)
            contrast = np.concatenate([family.design[g], average])
            members = (likeliest == g) & ~np.isnan(adjusted)
            one = GenotypeClass(
                mean=or_common_value(estimates.mean_of(name, contrast, regression), regression.y[part][members]),
                call=family.cross.bits[g],
                expected_count=float(expected[g]),
                values=adjusted[members],
                certain=prior[g, part][members] >= CERTAIN,
            )
            classes.append(one)
    return tuple(merged_classes(classes))


def class_genotypes(study: Study, groups: Segregation, regression: Regression, prior: Floats) -> list[Genotype]:
    """In the order of `genotype_classes`."""
    x = regression.columns.values[:, regression.kept]
    mean_of = np.repeat([family.name for family in groups.families], groups.sizes)
    genotypes: dict[str, Genotype] = {}
    for family in groups.families:
        is_member = mean_of == family.name
        for g, genotype in enumerate(family.cross.genotypes):
            name = study.population.class_name(genotype, family.name)
            row = np.concatenate([family.design[g], x[is_member].mean(axis=0)])
            members = is_member & (prior.argmax(axis=0) == g)
            count = int(is_member.sum())
            everyone = np.hstack([np.tile(family.design[g], (count, 1)), x[is_member]])
            weights = np.full(count, 1 / count)
            genotypes.setdefault(
                name, Genotype(name, family.cross.bits[g], family.name, row, members, everyone, weights)
            )
    return list(genotypes.values())


def merged_classes(classes: list[GenotypeClass]) -> list[GenotypeClass]:
    """Families that share their mean and effects are shown as one."""
    merged: dict[str, GenotypeClass] = {}
    for new in classes:
        old = merged.get(new.mean.name)
        if old is not None:
            new = replace(
                old,
                expected_count=old.expected_count + new.expected_count,
                values=np.append(old.values, new.values),
                certain=np.append(old.certain, new.certain),
            )
        merged[new.mean.name] = new
    return list(merged.values())
