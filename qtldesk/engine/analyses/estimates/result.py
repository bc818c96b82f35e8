"""The result of a fit: its parameters, its QTL, and the tests and variances of the whole model."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import (
    Estimate,
    Qtl,
)
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.estimates.union_intersection import UnionIntersection, union_intersection
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.json_values import to_json
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import ADDITIVE, Effect, Meaning
from qtldesk.version import VERSION

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class TermTest:
    """One effect of a model with several QTL: its share of the variance, and the LRT lost without it."""

    meaning: Meaning
    share: float | None
    lrt: float | None = None

    @property
    def name(self) -> str:
        return self.meaning.name

    @property
    def kind(self) -> str:
        """Additive, dominance or epistatic."""
        return "epistatic" if len(self.meaning.effects) > 1 else self.meaning.effects[0].kind

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "kind": self.kind, "share": self.share, "lrt": self.lrt}


@dataclass(frozen=True)
class Comparison:
    """Shared alleles against effects of each family's own. With no degree of freedom they are one model."""

    lrt: float
    df: int
    p: float | None


@dataclass(frozen=True)
class VariancePart:
    """One variance of the random model, and its share of the trait's whole variance."""

    variance: Estimate
    share: Estimate
    #: Where it is zero: the upper ends of the 95% profile interval, for the variance and for the share.
    limit: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Resemblance:
    """Full sibs' correlation by their sharing."""

    #: (groups, 4): the mean sharing, the correlation, its standard error, and the number of pairs.
    groups: Floats
    #: The fitted line: its height at a sharing of one half, and its slope.
    middle: float
    slope: float


@dataclass(frozen=True, eq=False)
class SibPairs:
    """Each pair of full sibs' sharing and squared difference, and the regression line of the second on the first."""

    sharing: Floats
    squares: Floats
    intercept: float
    slope: Estimate


@dataclass(frozen=True, eq=False, repr=False)
class FitResult:
    settings: FitSettings
    n: int
    loglik: float
    lrt: float
    r2: float
    converged: bool
    parameters: tuple[Estimate, ...]
    #: In the order of `parameters`, NaN where there is no number.
    covariance: Floats
    qtl: tuple[Qtl, ...]
    warnings: tuple[str, ...]
    #: For a model with several QTL: its terms, `r2` by their kinds, and the most by which pruning can move the LOD.
    terms: tuple[TermTest, ...] = ()
    heritability: Mapping[str, float] | None = None
    pruning_bound: float = 0.0
    #: With several lines: the sets of those whose alleles can be compared, and the test of their being shared.
    line_sets: tuple[tuple[str, ...], ...] = ()
    separate_effects: Comparison | None = None
    #: For outbred families.
    variances: tuple[VariancePart, ...] = ()
    pointwise_p: float | None = None
    resemblance: Resemblance | None = None
    version: str = VERSION
    sib_pairs: SibPairs | None = None

    def __repr__(self) -> str:
        return f"<FitResult {self.settings.model.trait}: LOD {self.lod:.2f}, n = {self.n}>"

    @property
    def lod(self) -> float:
        return self.lrt / LRT_PER_LOD

    @property
    def bic(self) -> float:
        """k ln(n) - 2 ln(L), where k counts the positions, even fixed ones, and no effect that follows from others."""
        estimated = [parameter for parameter in self.parameters if parameter.estimate is not None]
        fixed_positions = len(self.qtl) if self.settings.fixed else 0
        sums_to_zero = sum(len(self.sets_at(number)) for number in range(1, len(self.qtl) + 1))
        return (len(estimated) + fixed_positions - sums_to_zero) * math.log(self.n) - 2 * self.loglik

    @property
    def correlation(self) -> Floats:
        errors = np.sqrt(np.diag(self.covariance))
        return self.covariance / np.outer(errors, errors)

    def as_fixed(self) -> FitSettings:
        """The same model, with its QTL at the positions found."""
        return replace(self.settings, qtl=tuple(Locus(qtl.chromosome, qtl.position) for qtl in self.qtl), fixed=True)

    def parameter(self, name: str) -> Estimate:
        return {parameter.name: parameter for parameter in self.parameters}[name]

    def sets_at(self, number: int) -> list[tuple[str, ...]]:
        """Those of `line_sets` that have effects at this QTL. On X each sex has sets of its own."""
        meanings = (parameter.meaning for parameter in self.parameters)
        effects = {meaning.effects for meaning in meanings if meaning and meaning.qtl == (number,)}
        return [lines for lines in self.line_sets if all((Effect(ADDITIVE, line),) in effects for line in lines)]

    def _allele(self, number: int, line: str, predictor: str = "") -> int:
        """The place among the parameters of a line's additive effect at a QTL."""
        meanings = [parameter.meaning for parameter in self.parameters]
        return meanings.index(Meaning.effect(number, Effect(ADDITIVE, line)).within(predictor))

    def ranked_alleles(self, number: int = 1, predictor: str = "") -> list[list[Estimate]]:
        """For each set of lines, their additive effects at a QTL, highest first and named after the lines."""
        ranked_sets = []
        for lines in self.sets_at(number):
            alleles = [replace(self.parameters[self._allele(number, line, predictor)], name=line) for line in lines]
            known = [allele for allele in alleles if allele.estimate is not None]
            if known:
                ranked_sets.append(sorted(known, key=lambda allele: -(allele.estimate or 0)))
        return ranked_sets

    def difference(self, first: str, second: str, number: int = 1) -> Estimate:
        """Between the additive effects of two lines of one set."""
        name = f"Q{number}.a[{first}] - a[{second}]"
        i = self._allele(number, first)
        j = self._allele(number, second)
        minuend = self.parameters[i].estimate
        subtrahend = self.parameters[j].estimate
        are_comparable = any({first, second} <= set(lines) for lines in self.line_sets)
        if minuend is None or subtrahend is None or not are_comparable:
            return Estimate(name, None, None)
        variance = self.covariance[i, i] + self.covariance[j, j] - 2 * self.covariance[i, j]
        return Estimate(name, minuend - subtrahend, float(variance**0.5) if variance > 0 else None)

    def differences(self) -> list[Estimate]:
        return [
            self.difference(*pair, number)
            for number in range(1, len(self.qtl) + 1)
            for lines in self.sets_at(number)
            for pair in combinations(lines, 2)
        ]

    def overall_verdict(self, number: int = 1) -> UnionIntersection | None:
        """With several lines, once a QTL's effects have been tested one by one, and if it has only one set of them."""
        if not self.line_sets or any(term.meaning.predictor for term in self.terms):
            return None
        own = [term for term in self.terms if term.meaning.qtl == (number,)]
        lrts = {term.meaning.effects[0]: term.lrt for term in own if term.lrt is not None}
        return union_intersection(lrts, self.sets_at(number))

    def to_frame(self) -> "pd.DataFrame":
        """The columns estimate and se, indexed by parameter name."""
        import pandas as pd

        return pd.DataFrame([p.to_dict() for p in self.parameters]).set_index("name").astype(float)

    def to_dict(self) -> dict[str, Any]:
        """What `qtldesk fit --json` prints."""
        return {
            "n": self.n,
            "loglik": self.loglik,
            "lod": self.lod,
            "lrt": self.lrt,
            "r2": self.r2,
            "converged": self.converged,
            "parameters": [parameter.to_dict() for parameter in self.parameters],
            "covariance": [[None if np.isnan(c) else c for c in row] for row in self.covariance.tolist()],
            "qtl": [_qtl_dict(qtl, self.overall_verdict(number)) for number, qtl in enumerate(self.qtl, 1)],
            "terms": [term.to_dict() for term in self.terms],
            "heritability": self.heritability and {"total": self.r2, **self.heritability},
            "pruning_bound": self.pruning_bound,
            "differences": [one.to_dict() for one in self.differences()],
            "separate_effects": self.separate_effects and dict(vars(self.separate_effects)),
            "shares": [{**part.share.to_dict(), "upper": part.limit and part.limit[1]} for part in self.variances],
            "upper_limits": {part.variance.name: part.limit[0] for part in self.variances if part.limit},
            "pointwise_p": self.pointwise_p,
            "sib_regression": self.sib_pairs and self.sib_pairs.slope.to_dict(),
            "settings": to_json(self.settings),
            "version": self.version,
            "warnings": list(self.warnings),
        }


def _qtl_dict(qtl: Qtl, verdict: UnionIntersection | None) -> dict[str, Any]:
    return {
        "chr": qtl.chromosome,
        "pos": qtl.position,
        "flanks": list(qtl.flanks),
        "support": list(qtl.support),
        "credible": list(qtl.credible),
        "wald": list(qtl.wald) if qtl.wald else None,
        "genotype_means": [{**c.mean.to_dict(), "count": c.expected_count} for c in qtl.classes],
        "sentence": qtl.sentence or None,
        "lrt": qtl.lrt,
        "overall_verdict": verdict and verdict.to_dict(),
        "interaction": qtl.dependence
        and qtl.dependence.to_dict() | {"contrasts": [c.to_dict() for c in qtl.contrasts]},
        **(qtl.joint.to_dict() if qtl.joint else {}),
        **_chances_dict(qtl),
    }


def _chances_dict(qtl: Qtl) -> dict[str, Any]:
    """Empty unless the model gives chances."""
    if not qtl.event:
        return {}
    chances = [(one.mean.name, one.chance) for one in qtl.classes if one.chance]
    return {
        "event": qtl.event,
        "chances": [{"name": name, **asdict(chance), "interval": list(chance.interval)} for name, chance in chances],
        "odds_ratios": [asdict(ratio) for ratio in qtl.odds_ratios],
        "acts_on": None if qtl.acts_on is None else [predictor or "rest" for predictor in qtl.acts_on],
    }
