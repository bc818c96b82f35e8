"""Interval mapping for a binary trait."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.references import Reference
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.binary.compiled import OUTCOME_KERNEL
from qtldesk.engine.models.binary.regression import LogisticRegression
from qtldesk.engine.models.binary.statistic import CompiledBinary
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.component_em import LogisticComponents
from qtldesk.engine.models.interacting import MayInteract
from qtldesk.engine.models.statistic import Statistic

# With fewer of the rarer value for each effect, a logistic model nears separation, and any further QTL seems to add
# much (Vittinghoff and McCulloch 2007).
_RARER_PER_EFFECT = 5


@dataclass(frozen=True, kw_only=True)
class BinaryTrait(MayInteract):
    key = "binary"
    method = "em"
    trait_model = "binary"
    title = "Binary trait"
    short_title = "binary"
    hint = "The binary model suits a trait with two values, such as dead or alive. Its effects are log odds."
    in_prose = "interval mapping for a binary trait"
    citation = Reference(
        "Xu and Atchley 1996",
        "Xu S, Atchley WR (1996). Mapping quantitative trait loci for complex binary diseases using line crosses. "
        "Genetics 143:1417–1424.",
    )
    effect_unit = "log odds"
    component_em = LogisticComponents
    prediction = "probability of the higher value"

    @classmethod
    def suits(cls, trait: Trait) -> bool:
        return len(_values_of(trait)) == 2

    @classmethod
    def is_made_for(cls, trait: Trait) -> bool:
        return cls.suits(trait)

    def check(self, study: Study) -> None:
        super().check(study)
        trait = study.trait(self.trait)
        values = _values_of(trait)
        if len(values) > 2:
            shown = trait.levels or [f"{value:g}" for value in values]
            raise InputError(
                f"The binary model needs a trait with two values, and “{trait.name}” has {len(values):,}: "
                f"{listing(shown, most=4)}. Use the normal model, or make the others missing.",
                setting="trait_model",
            )

    def doubts(self, study: Study) -> list[str]:
        trait = study.trait(self.trait)
        values = _values_of(trait).tolist()
        if len(values) != 2 or values == [0, 1]:
            return []
        return [f"“{trait.name}” was taken as 0 for {values[0]:g} and 1 for {values[1]:g}."]

    def most_effects(self, y: Floats) -> int:
        _, counts = np.unique(y, return_counts=True)
        return int(counts.min()) // _RARER_PER_EFFECT

    def bind(
        self, groups: Segregation, y: Floats, columns: Columns, weights: Floats | None, design: Floats | None = None
    ) -> LogisticRegression:
        is_higher = (y > y.min()).astype(float)
        design = groups.design if design is None else design
        return LogisticRegression(self.trait, is_higher, columns, design, groups.sizes)

    def statistics(self, *, weighted: bool) -> Run[Callable[[Segregation], Statistic]]:
        kernel = yield from load(OUTCOME_KERNEL)
        if kernel is None:
            return (yield from super().statistics(weighted=weighted))
        return partial(CompiledBinary, kernel=kernel)

    def event(self, study: Study) -> str:
        trait = study.trait(self.trait)
        return f"{trait.name} is {trait.text(int(np.nanargmax(trait.values)))}"

    def outcome(self, study: Study) -> str:
        return f"the chance that {self.event(study)}"

    @property
    def mean_title(self) -> str:
        return f"{self.trait} (chance of its higher value)"

    def why_chosen(self, study: Study) -> str:
        return f"“{self.trait}” has only two values, so the binary model was chosen: it maps {self.outcome(study)}."

    def comparison(self, high: str, low: str, means: tuple[float, float]) -> str:
        return f"{high} individuals have a chance of {means[0]:.0%}, against {means[1]:.0%} for {low}"


def _values_of(trait: Trait) -> Floats:
    return np.unique(trait.values[trait.known])
