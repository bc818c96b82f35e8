"""An estimate with its standard error, and all that a fit says of one QTL."""

from dataclasses import dataclass
from typing import Any

from qtldesk.engine.analyses.estimates.dependence import Dependence
from qtldesk.engine.analyses.estimates.stability import Stability
from qtldesk.engine.analyses.scan.peaks import Interval
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.lod import Z_95
from qtldesk.engine.core.meaning import Effect, Meaning


@dataclass(frozen=True)
class Estimate:
    """None stands where there is no number; the fit's warnings say why."""

    name: str
    estimate: float | None
    se: float | None
    #: For a model's parameter. Other estimates, such as a genotype's mean, have only their name.
    meaning: Meaning | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "estimate": self.estimate, "se": self.se}

    @property
    def is_clear(self) -> bool:
        """Whether its 95% interval leaves out zero."""
        return bool(self.estimate and self.se and abs(self.estimate) > margin(self))


def margin(estimate: Estimate) -> float:
    """Half the width of its 95% interval, or 0 if it has no standard error."""
    return Z_95 * (estimate.se or 0)


@dataclass(frozen=True)
class Chance:
    """Of something in one genotype, with its 95% interval."""

    estimate: float
    interval: Interval
    #: Among the individuals likeliest to have the genotype: to how many it happened, and how many there are.
    count: int
    total: int
    #: The model has no finite log odds for it, so these counts give the estimate and the interval.
    is_from_counts: bool


@dataclass(frozen=True)
class OddsRatio:
    """The odds in the `first` genotype over those in the `second`, with the ends of its 95% interval."""

    first: str
    second: str
    #: None if it is zero or infinite.
    estimate: float | None
    low: float
    #: None if there is no upper end.
    high: float | None

    @property
    def name(self) -> str:
        return f"{self.first} against {self.second}"

    @property
    def is_clear(self) -> bool:
        """Whether its interval leaves out 1."""
        return self.low > 1 or (self.high is not None and self.high < 1)

    @property
    def reversed(self) -> "OddsRatio":
        low = 1 / self.high if self.high else 0.0
        high = 1 / self.low if self.low else None
        return OddsRatio(self.second, self.first, 1 / self.estimate if self.estimate else None, low, high)


@dataclass(frozen=True, eq=False)
class GenotypeClass:
    """One QTL genotype: its mean at the covariates' averages, and the individuals likeliest to have it."""

    mean: Estimate
    #: The call that stands for it.
    call: int
    expected_count: float
    #: Their trait values, adjusted for covariates, and whether the markers leave little doubt about each.
    values: Floats
    certain: Bools
    #: Where the model gives one. For a trait with a spike, the mean and the values are then those outside it.
    chance: Chance | None = None


@dataclass(frozen=True)
class EffectSpread:
    """One of a QTL's effects in each environment, or on each trait. Those give the estimates their names."""

    effect: Effect
    each: tuple[Estimate, ...]
    #: With equal weights. Traits have none.
    average: Estimate | None


@dataclass(frozen=True)
class JointEffects:
    #: "environment" or "trait".
    noun: str
    spreads: tuple[EffectSpread, ...]
    #: For each of those: the lines with a value, and the share of the variance that the QTL explains.
    counts: tuple[int, ...]
    shares: tuple[float, ...]
    #: Traits have none.
    stability: Stability | None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(one.name for one in self.spreads[0].each)

    @property
    def share(self) -> float:
        return sum(self.shares) / len(self.shares)

    def to_dict(self) -> dict[str, Any]:
        own = zip(self.names, self.counts, self.shares, strict=True)
        return {
            f"{self.noun}s": [{"name": name, "n": count, "r2": share} for name, count, share in own],
            "average": [spread.average.to_dict() for spread in self.spreads if spread.average],
            **(self.stability.to_dict() if self.stability else {}),
        }


@dataclass(frozen=True, eq=False)
class Qtl:
    chromosome: str
    position: float
    flanks: tuple[str, str]
    support: Interval
    credible: Interval
    #: The position +- 1.96 standard errors, within the chromosome.
    wald: Interval | None
    classes: tuple[GenotypeClass, ...]
    sentence: str
    #: In a model with others: what the LRT loses without this QTL and its interactions.
    lrt: float | None = None
    #: Where the model gives the chance of something: what that is, such as "survived is 1".
    event: str = ""
    odds_ratios: tuple[OddsRatio, ...] = ()
    #: Where the model has several predictors: those on which it clearly acts.
    acts_on: tuple[str, ...] | None = None
    #: With kinship: its share of the variance.
    share: float | None = None
    #: Under a joint model.
    joint: JointEffects | None = None
    #: With an interacting covariate: the effects' differences between its groups, or their slopes; and their test.
    contrasts: tuple[Estimate, ...] = ()
    dependence: Dependence | None = None
