"""Simulated crosses with a covariate that may interact with the QTL."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.genetics.crosses import AA, BB
from qtldesk.engine.simulation.plan import Plan, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.calibration import with_x
from tests.support import MIXED, with_trait


@dataclass(frozen=True)
class Design:
    """The covariate is `c`, and the trait `y`. Any QTL is at the middle marker of chromosome 1."""

    cross: str = "f2"
    individuals: int = 200
    #: "groups": a quarter against the rest; "three": of 20%, 30% and 50%; "number": skewed; "sex": with an X.
    covariate: str = "groups"
    #: In residual standard deviations of the largest group: the QTL's effect, and what it gains in the first group.
    effect: float = 0.0
    interaction: float = 0.0
    #: The residual standard deviation of the first group, whose mean is also higher by 2.
    spread: float = 2.0
    binary: bool = False
    has_x: bool = False
    lengths: tuple[float, ...] = (60.0, 40.0)
    spacing: float = 10.0

    def study(self, seed=1):
        kind = {"families": MIXED[:1] + MIXED[4:6]} if self.cross == "lines" else {"cross": self.cross}
        sizes = {"individuals": self.individuals, "lengths": self.lengths, "spacing": self.spacing}
        plan = Plan(**kind, **sizes, traits=(PlannedTrait(),), seed=seed)
        study = with_x(plan, has_the_qtl=False) if self.has_x or self.covariate == "sex" else simulate(plan)
        random = np.random.default_rng([seed, 11])
        study, first = self._with_covariate(study, random)
        calls = study.chromosomes[0].calls
        middle = calls[len(calls) // 2]
        code = (middle == AA) * 1.0 - (middle == BB)
        value = code * (self.effect + self.interaction * first)
        if self.binary:
            return with_trait(study, "y", value + first + random.logistic(size=len(first)) > 0.5)
        noise = random.normal(size=len(first)) * (1 + (self.spread - 1) * first)
        return with_trait(study, "y", value + 2 * first + noise)

    def _with_covariate(self, study, random):
        """With each individual's degree of being in the first group."""
        n = len(study.individuals)
        place = random.permutation(n) / n
        if self.covariate == "sex":
            sex = study.traits["sex"]
            return with_trait(study, "c", sex.values, sex.levels), 1 - sex.values
        if self.covariate == "number":
            return with_trait(study, "c", 20 + 30 * place**2), place**2
        group = np.digitize(place, [0.2, 0.5] if self.covariate == "three" else [0.25])
        return with_trait(study, "c", group, ("dry", "wet", "mild")[: group.max() + 1]), (group == 0) * 1.0
