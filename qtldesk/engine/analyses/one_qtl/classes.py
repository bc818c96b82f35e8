"""The trait by QTL genotype, and the sentence that sums it up."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.result import Estimate, GenotypeClass
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, class_counts
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import significant
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.normal.regression import Regression

_CERTAIN = 0.9


def genotype_classes(
    study: Study, groups: Segregation, regression: Regression, prior: Floats, estimates: Estimates
) -> tuple[GenotypeClass, ...]:
    """`estimates` holds the effects, the regression's kept columns and the variance."""
    mixture = regression.mixture
    x = regression.columns.values[:, regression.kept]
    beta = estimates.values[mixture.effect_count : -regression.variance_count]
    counts = class_counts(mixture, prior)
    owner = np.repeat([family.name for family in groups.families], groups.sizes)
    classes = []
    for family, part, expected in zip(groups.families, mixture.members, counts, strict=True):
        average = x[owner == family.name].mean(axis=0)
        adjusted = regression.y[part] - (x[part] - average) @ beta
        likeliest = prior[:, part].argmax(axis=0)
        for g, genotype in enumerate(family.cross.genotypes):
            name = f"{study.with_parents(genotype)}{' in' * bool(study.matings)} {family.name}".strip()
            mean = estimates.of(name, np.concatenate([family.design[g], average, np.zeros(regression.variance_count)]))
            members = likeliest == g
            certain = prior[g, part][members] >= _CERTAIN
            classes.append(GenotypeClass(mean, family.cross.bits[g], float(expected[g]), adjusted[members], certain))
    return tuple(_merged(classes))


def _merged(classes: list[GenotypeClass]) -> list[GenotypeClass]:
    """Families that share their mean and effects are shown as one."""
    merged: dict[str, GenotypeClass] = {}
    for new in classes:
        if (old := merged.get(new.mean.name)) is not None:
            values, certain = np.append(old.values, new.values), np.append(old.certain, new.certain)
            new = replace(old, expected_count=old.expected_count + new.expected_count, values=values, certain=certain)
        merged[new.mean.name] = new
    return list(merged.values())


def plain_sentence(
    study: Study, trait: str, classes: tuple[GenotypeClass, ...], effects: dict[str, Estimate], r2: float
) -> str:
    """What the QTL does, in a biologist's words. `effects` are keyed by a and d."""
    explains = f"This position explains {r2:.1%} of the variance in {trait}."
    means = [c.mean for c in classes if c.mean.estimate is not None]
    clear = {name for name, e in effects.items() if e.estimate and e.se and abs(e.estimate) > 1.96 * e.se}
    if len(means) < 2 or study.matings is not None:
        return explains
    if not clear and all(e.se for e in effects.values()):
        return f"The genotypes here do not differ clearly. {explains}"
    a, d = effects.get("a"), effects.get("d")
    sentences = []
    if a is not None and a.estimate and "a" in clear:
        high, low = (means[0], means[-1]) if a.estimate > 0 else (means[-1], means[0])
        parent = study.parents[0 if a.estimate > 0 else 1]
        sentences.append(f"The {parent} allele raises {trait}: {_comparison(high, low)}.")
    if d is not None and d.estimate and "d" in clear and len(classes) == 3:
        side = "above" if d.estimate > 0 else "below"
        sentences.append(f"Heterozygotes lie {significant(abs(d.estimate))} {side} the homozygotes’ midpoint.")
    if "a" not in effects and "a[mother]" not in effects:
        # On X each group is compared within itself.
        pairs = zip(classes[::2], classes[1::2], strict=False)
        ranked_pairs = (
            sorted((c.mean for c in pair), key=_height)
            for name, pair in zip(effects, pairs, strict=False)
            if name in clear and name != "d"
        )
        sentences += [f"{_comparison(high, low)}." for low, high in ranked_pairs]
    if not sentences:
        ranked = sorted(means, key=_height)
        sentences.append(f"Here {_comparison(ranked[-1], ranked[0])}.")
    return " ".join([*sentences, explains])


def _height(mean: Estimate) -> float:
    return mean.estimate or 0.0


def _comparison(high: Estimate, low: Estimate) -> str:
    difference = (high.estimate or 0.0) - (low.estimate or 0.0)
    return f"{high.name} individuals average {significant(difference)} more than {low.name}"
