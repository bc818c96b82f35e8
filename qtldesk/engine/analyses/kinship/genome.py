"""The model with kinship, bound to a study.

Who takes part, how they segregate and what their codes are is as without kinship, so a `GenomeModel` answers that.
"""

from collections.abc import Collection, Sequence

import numpy as np

from qtldesk.engine.analyses.estimates.places import Place
from qtldesk.engine.analyses.kinship.spectra import spectra_of
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.doubts import shape_doubt
from qtldesk.engine.data.kinship import STEP
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.kinship.heritability import GenomicHeritability, genomic_heritability
from qtldesk.engine.models.kinship.mixed import MixedModel
from qtldesk.engine.models.kinship.model import LOCO, WithKinship
from qtldesk.engine.models.trait_model import TraitModel

# With fewer, the other chromosomes say too little about who is related.
_FEW_CHROMOSOMES = 5
_AT_ZERO = 1e-4
_AT_ONE = 0.999


class KinshipGenome:
    """Make one with `prepare_kinship`."""

    def __init__(self, study: Study, model: TraitModel) -> None:
        assert isinstance(model, WithKinship)
        model.check(study)
        self.study = study
        self.model = model
        self.plain = GenomeModel(study, model.without_kinship(), chain_step=STEP)
        if doubt := shape_doubt(study, study.trait(model.trait), with_kinship=True):
            usual = notices_with(Code.SHAPE, self.plain.warnings)
            self.plain.warnings = [doubt if one in usual else one for one in self.plain.warnings]
        self.spectra = spectra_of(study, model.probabilities, model.error_prob, self.plain.map_function)
        count = len(self.spectra.kinship.chromosomes)
        self.leaves_out = model.kinship == LOCO and count > 1
        if model.kinship == LOCO and count == 1:
            self.plain.warn(
                "There is no other chromosome, so the kinship is from the one that is scanned. It absorbs much of a "
                "QTL's effect, and the LOD is low."
            )
        elif self.leaves_out and count < _FEW_CHROMOSOMES:
            self.plain.warn(
                f"With only {count} chromosomes, the others show only roughly who is related. A trait that runs in "
                "families may still give false peaks."
            )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.plain.warnings)

    def frame(self, chromosome: Chromosome) -> "Frame":
        """That in which the chromosome is scanned."""
        return Frame(self, chromosome, [chromosome.name] if self.leaves_out else [])

    def overall_frame(self) -> "Frame":
        """That of an autosome, under the kinship of all chromosomes."""
        return Frame(self, min(self.spectra.kinship.chromosomes, key=lambda one: one.is_x), [])

    def heritability(self) -> GenomicHeritability:
        """With the kinship of all chromosomes, and no QTL. It is also put among the warnings, in words."""
        frame = self.overall_frame()
        found = genomic_heritability(frame.null, frame.rotated(frame.columns.values[:, : frame.mean_count].T))
        self.plain.warn(found.notice(self.model.trait))
        if found.h2 < _AT_ZERO:
            self.plain.warn("Relatives are no more alike than others in this trait, so kinship changes little.")
        elif found.h2 > _AT_ONE:
            self.plain.warn(
                "The kinship leaves the trait no residual variance, so the LODs and errors cannot be trusted. Look "
                "for individuals that were entered twice, and for values that were predicted from the markers."
            )
        return found


def prepare_kinship(study: Study, model: TraitModel) -> Run[KinshipGenome]:
    study.require_map()
    genome = KinshipGenome(study, model)
    yield from genome.spectra.kinship.measure()
    return genome


class Frame:
    """The individuals and the null model of one chromosome, under the kinship of all but those `left_out`.

    On X, sex and direction join the null model. Arrays over individuals are in the study's order.
    """

    def __init__(self, genome: KinshipGenome, chromosome: Chromosome, left_out: Collection[str]) -> None:
        self._plain = plain = genome.plain
        regression = plain.regression(chromosome)
        groups = plain.groups(chromosome)
        order = np.argsort(groups.rows)
        self.rows = groups.rows[order]
        self.y = regression.y[order]
        #: The means and the covariates, and those of them that are not collinear.
        self.columns = regression.columns.only(order)
        self.kept = regression.kept
        self.mean_count = len(groups.means.meanings)
        weights = None if plain.weights is None else plain.weights[self.rows]
        self.spectrum = genome.spectra.of(self.rows, weights, left_out)
        basis = orthonormal_basis(self.columns.values[:, self.kept])[0]
        self.null = MixedModel(self.spectrum, self.rotated(self.y - self.y.mean()), self.rotated(basis.T))

    def rotated(self, values: Floats) -> Floats:
        return self.spectrum.rotated(values)

    def codes(self, chromosome: Chromosome, positions: Floats, prior: Floats | None = None) -> Floats:
        """(positions, effects, individuals), not rotated. `prior` is their Q, where the caller has it."""
        groups = self._plain.groups(chromosome)
        prior = self._plain.probabilities(chromosome).at(positions) if prior is None else prior
        everyone = np.zeros((len(positions), len(groups.effects), len(self._plain.study.individuals)))
        everyone[:, :, groups.rows] = groups.expected_codes(prior)
        return everyone[:, :, self.rows]

    def codes_of(self, places: Sequence[Place]) -> Floats:
        """(the effects of all, individuals), not rotated."""
        each = [self.codes(chromosome, np.array([position]))[0] for chromosome, position in places]
        return np.vstack([np.empty((0, len(self.rows))), *each])
