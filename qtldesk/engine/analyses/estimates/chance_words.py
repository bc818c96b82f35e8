"""A QTL's chances and odds, and the part of a two-part trait on which it acts, in a biologist's words."""

from collections.abc import Sequence
from dataclasses import replace

from qtldesk.engine.analyses.estimates.chances import Genotype, Odds
from qtldesk.engine.analyses.estimates.qtl import GenotypeClass, OddsRatio, Qtl
from qtldesk.engine.analyses.estimates.uncertainty import Estimates
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.meaning import SPIKE
from qtldesk.engine.core.prose import listing, significant, supported
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.cross_model import CrossModel
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.trait_model import TraitModel

_LEVEL = 0.05
# A peak is where the two parts together are highest, which flatters a part that has no QTL. So each must pass more.
_LEVEL_OF_A_PART = 0.005
_ALL = 100


def with_chances(
    qtl: Qtl,
    study: Study,
    model: CrossModel,
    regression: Regression,
    estimates: Estimates,
    genotypes: Sequence[Genotype],
    p_values: Sequence[float],
    qtl_count: int = 1,
) -> Qtl:
    """`genotypes` are its classes, in their order, and `p_values` test each of the regression's predictors."""
    odds = Odds(regression, estimates)
    classes = [replace(one, chance=odds.chance(own)) for one, own in zip(qtl.classes, genotypes, strict=True)]
    level = _LEVEL if len(p_values) == 1 else _LEVEL_OF_A_PART
    clear = tuple(name for name, p in zip(regression.predictors, p_values, strict=True) if p < level)
    qtl = replace(
        qtl,
        classes=tuple(classes),
        event=model.event(study),
        odds_ratios=odds.ratios(genotypes) if study.can(Capability.ONE_CROSS) else (),
        acts_on=clear if len(p_values) > 1 else None,
    )

    sentences = [which_part(qtl)]
    if study.can(Capability.ONE_CROSS):
        if regression.predictors[-1] in clear:
            is_compared_once = len({genotype.group for genotype in genotypes}) == 1
            sentences += _about_the_chances(study, qtl, is_compared_once)
        elif qtl.acts_on is None:
            sentences.append(f"The genotypes here do not differ clearly in the chance that {qtl.event}.")
        if "" in (qtl.acts_on or ()):
            sentences.append(_about_the_rest(model, qtl.classes))
        if others := adjusted_for(model, qtl_count):
            sentences.append(f"The chances are adjusted for {others}, and so can differ from the counts.")
    return replace(qtl, sentence=" ".join(filter(None, sentences)))


def adjusted_for(model: TraitModel, qtl_count: int) -> str:
    """Such as "the other QTL and sex". Empty if the model has nothing but one QTL."""
    others = ["the other QTL"] * (qtl_count > 1) + ["the cofactors"] * model.is_composite
    return listing([*others, *model.covariates]) if others or model.covariates else ""


def which_part(qtl: Qtl) -> str:
    """Empty unless the trait has two parts."""
    if qtl.acts_on is None:
        return ""
    chance = f"the chance that {qtl.event}"
    if len(qtl.acts_on) > 1:
        return f"This QTL acts on both parts of the trait: on {chance}, and on the other values."
    if SPIKE in qtl.acts_on:
        return f"This QTL acts on {chance}. An effect on the other values is not clear."
    if qtl.acts_on:
        return f"This QTL acts on the values outside the spike. An effect on {chance} is not clear."
    return f"Taken one at a time, neither {chance} nor the other values differ clearly among the genotypes."


def _about_the_chances(study: Study, qtl: Qtl, is_compared_once: bool) -> list[str]:
    chances = [f"{one.chance.estimate:.0%} for {one.mean.name}" for one in qtl.classes if one.chance]
    listed = listing(chances, most=_ALL)
    clear = [ratio for ratio in qtl.odds_ratios if ratio.is_clear]
    names_a_parent = is_compared_once and study.population.cross_of(0).is_biallelic
    if names_a_parent and clear and clear[0] is qtl.odds_ratios[0]:
        parent = study.population.founders[0 if clear[0].low > 1 else 1]
        return [f"The {parent} allele raises the chance that {qtl.event}: it is {listed}.", _odds_sentence(clear[0])]
    return [f"The chance that {qtl.event} is {listed}.", *map(_odds_sentence, clear[:1] if is_compared_once else clear)]


def _odds_sentence(ratio: OddsRatio) -> str:
    """It begins with the genotype whose odds are higher."""
    ratio = ratio if ratio.low > 1 else ratio.reversed
    if ratio.estimate is None or ratio.high is None:
        size = f"at least {significant(ratio.low, 2)} times the odds of {ratio.second}"
        return f"{ratio.first} has {size} (the lower end of the 95% interval)."
    interval = f"95% interval {significant(ratio.low, 2)} to {significant(ratio.high, 2)}"
    return f"{ratio.first} has {significant(ratio.estimate, 2)} times the odds of {ratio.second} ({interval})."


def _about_the_rest(model: CrossModel, classes: Sequence[GenotypeClass]) -> str:
    means = (one.mean for one in classes)
    listed = [f"{supported(mean.estimate, mean.se)} for {mean.name}" for mean in means if mean.estimate is not None]
    return f"Outside the spike, the {model.average} of {model.trait} is {listing(listed, most=_ALL)}."


def about_separation(qtl: Qtl, name: str = "") -> list[str]:
    """With the counts, for genotypes in which it always or never happened. `name` is the QTL's, among several."""
    counts = []
    limits = []
    for one in qtl.classes:
        chance = one.chance
        if chance is None or not chance.is_from_counts or 0 < chance.count < chance.total:
            continue
        low, high = chance.interval
        counts.append(f"{chance.count} of the {chance.total} with genotype {one.mean.name}")
        limit = f"above {low:.0%}" if chance.count else f"below {high:.0%}"
        limits.append(f"{limit} for {one.mean.name}")
    if not counts:
        return []
    place = f"At {name}" if name else "Here"
    return [
        f"{place}, {qtl.event} in {listing(counts, most=4)}. Odds cannot be put on something that always or never "
        "happens, so the estimates that involve such a genotype are absent or very vague. The LOD still holds, "
        f"and with 95% confidence the counts put the chance {listing(limits, most=4)}."
    ]
