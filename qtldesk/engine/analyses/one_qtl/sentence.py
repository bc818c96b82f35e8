"""What one QTL does, in a biologist's words."""

from collections.abc import Mapping

from qtldesk.engine.analyses.estimates.qtl import Estimate, GenotypeClass
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.meaning import A, D, Effect
from qtldesk.engine.core.prose import significant
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation, consecutive_slices
from qtldesk.engine.models.cross_model import CrossModel


def plain_sentence(
    study: Study,
    model: CrossModel,
    groups: Segregation,
    classes: tuple[GenotypeClass, ...],
    effects: Mapping[Effect, Estimate],
    r2: float,
) -> str:
    explains = share_sentence(model, r2)
    means = [one.mean for one in classes if one.mean.estimate is not None]
    if len(means) < 2 or not study.can(Capability.ONE_CROSS):
        return explains
    clear = {effect: found.estimate or 0.0 for effect, found in effects.items() if found.is_clear}
    if not clear and all(found.se for found in effects.values()):
        return f"The genotypes here do not differ clearly. {explains}"

    sentences = []
    if A in clear:
        first_raises = clear[A] > 0
        parent = study.population.founders[0 if first_raises else 1]
        high, low = (means[0], means[-1]) if first_raises else (means[-1], means[0])
        sentences.append(f"The {parent} allele raises {model.outcome(study)}: {_comparison(model, high, low)}.")
    if D in clear and len(classes) == 3:
        side = "above" if clear[D] > 0 else "below"
        unit = f" in {model.effect_unit}" if model.effect_unit else ""
        sentences.append(f"Heterozygotes lie {significant(abs(clear[D]))}{unit} {side} the homozygotes’ midpoint.")
    if len(groups.mean_slices()) > 1:
        # On X each group has effects of its own, and is compared within itself.
        sizes = {family.name: len(family.cross.genotypes) for family in groups.families}
        for name, own in zip(sizes, consecutive_slices(list(sizes.values())), strict=True):
            ranked = sorted((one.mean for one in classes[own] if one.mean.estimate is not None), key=_height)
            if len(ranked) > 1 and any(effect.of == name for effect in clear):
                sentences.append(f"{_comparison(model, ranked[-1], ranked[0])}.")
    if not sentences:
        ranked = sorted(means, key=_height)
        sentences.append(f"Here {_comparison(model, ranked[-1], ranked[0])}.")
    if A not in clear and model.outcome(study) != model.trait:
        sentences.append(f"That is {model.outcome(study)}.")
    return " ".join([*sentences, explains])


def share_sentence(model: CrossModel, r2: float) -> str:
    return f"This position explains {r2:.1%} of the variance in {model.trait}."


def _height(mean: Estimate) -> float:
    return mean.estimate or 0.0


def _comparison(model: CrossModel, high: Estimate, low: Estimate) -> str:
    return model.comparison(high.name, low.name, (_height(high), _height(low)))
