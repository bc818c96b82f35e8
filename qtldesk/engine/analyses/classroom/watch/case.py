"""Everything that EM sees at one position."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood, Point
from qtldesk.engine.analyses.scan.genome import prepare
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import distinct
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.interacting import refuse_interacting
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.mixture.regression import Regression


@dataclass(frozen=True, eq=False)
class Case:
    """Parameters are in the mixture's units, as blocks of one."""

    likelihood: LocusLikelihood
    #: The fit that the Peak pane makes here, from several starts.
    best: Point
    #: Whether the position was estimated, as the top of the curve. Otherwise it is held.
    is_peak: bool

    @property
    def study(self) -> Study:
        return self.likelihood.model.study

    @property
    def trait(self) -> str:
        return self.likelihood.model.settings.trait

    @property
    def chromosome(self) -> Chromosome:
        return self.likelihood.chromosome

    @property
    def position(self) -> float:
        return self.best.position

    @property
    def groups(self) -> Segregation:
        return self.likelihood.model.groups(self.chromosome)

    @property
    def regression(self) -> Regression:
        return self.best.regression

    @property
    def prior(self) -> Floats:
        """Q: (genotypes, individuals)."""
        return self.best.prior

    @property
    def is_normal(self) -> bool:
        """A mixture of normal distributions, with curves to draw and an ECM. Otherwise the trait is 0 or 1."""
        return self.regression.variance_count > 0

    @property
    def algorithms(self) -> tuple[str, ...]:
        return ("em", "ecm") if self.is_normal else ("em",)

    @property
    def columns(self) -> list[Meaning]:
        """The means, covariates and cofactors that are in the model."""
        return [self.regression.columns.meanings[k] for k in self.regression.kept]

    @property
    def covariates(self) -> list[str]:
        """Cofactors are among them."""
        return [column.name for column in self.columns if column.role is Role.COVARIATE]

    @property
    def names(self) -> tuple[str, ...]:
        """Of the parameters: the effects, the `columns`, and the variances."""
        return (
            *(effect.name for effect in self.groups.effects),
            *(column.name for column in self.columns),
            *(variance.name for variance in self.regression.variances),
        )

    @property
    def usual_start(self) -> Parameters:
        """An M step weighted by Q."""
        mixture = self.regression.mixture
        return mixture.m_step(mixture.class_sums(self.prior[None]))

    def estimates(self, parameters: Parameters) -> Floats:
        """In the order of `names`, and in the units that are reported."""
        return self.regression.natural(parameters)[0]

    def posterior(self, parameters: Parameters) -> Floats:
        """(genotypes, individuals)."""
        return self.regression.mixture.posterior(self.prior[None], parameters)[0][0]

    def loglik(self, parameters: Parameters) -> float:
        """In the trait's units."""
        _, loglik = self.regression.mixture.posterior(self.prior[None], parameters)
        return self.regression.natural_loglik(float(loglik[0]))

    @property
    def marker(self) -> str | None:
        """The marker on which the position lies, if it lies on one."""
        under = np.flatnonzero(np.abs(self.chromosome.positions - self.position) <= ON_MARKER)
        return self.chromosome.markers[under[0]] if len(under) else None

    @property
    def certainty(self) -> float:
        """The mean probability, from the markers alone, of an individual's likeliest genotype."""
        return float(self.prior.max(axis=0).mean())

    @property
    def between_markers(self) -> float | None:
        """The middle of the wider marker interval that the position touches. None if the chromosome has none."""
        markers = distinct(self.chromosome.positions)
        touches = (markers[:-1] <= self.position + ON_MARKER) & (markers[1:] >= self.position - ON_MARKER)
        if not touches.any():
            return None
        left = int(np.argmax(np.diff(markers) * touches))
        return float(markers[left : left + 2].mean())

    @property
    def share_predicted(self) -> float:
        """How much the covariates predict of the variance, within families, of the first effect's code in D.

        What a regression leaves of the code is what it leaves of its expectation under Q, plus its variance under Q.
        """
        mixture = self.regression.mixture
        codes = mixture.design[mixture.family, :, 0].T
        expected = (self.prior * codes).sum(axis=0)
        uncertain = float((self.prior * (codes - expected) ** 2).sum())

        def left_by(columns: Floats) -> float:
            residuals = expected - columns @ np.linalg.lstsq(columns, expected)[0]
            return float(residuals @ residuals) + uncertain

        whole = left_by(self.groups.means.values)
        return 1 - left_by(mixture.covariates) / whole if whole > 1e-9 else 0.0

    def held_at(self, position: float) -> Run["Case"]:
        """The same model elsewhere on the chromosome."""
        yield Progress(0, "Preparing")
        return replace(self, best=self.likelihood.point(position), is_peak=False)


def run_case(study: Study, settings: FitSettings, *, is_peak: bool = False) -> Run[Case]:
    """At the position of the first QTL."""
    refuse_interacting(settings.model, "This view of EM")
    model = yield from prepare(study, settings.model)
    locus = settings.qtl[0]
    chromosome = study.chromosome(locus.chromosome)
    if len(model.regression(chromosome).predictors) > 1:
        raise InputError(
            f"EM can be watched for one mixture at a time, and {settings.model.in_prose} has two. Choose interval "
            "mapping as the method, scan again and click the peak."
        )
    likelihood = LocusLikelihood(model, chromosome)
    return Case(likelihood, likelihood.point(locus.position), is_peak)
