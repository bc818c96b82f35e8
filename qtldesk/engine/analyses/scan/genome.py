"""A trait model bound to a study: what it implies at every position of the genome. Scans and fits share it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qtldesk.engine.analyses.scan.cofactors import Cofactor, cofactors_in_use, forward_selection
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import ADDITIVE, Effect
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.interacting import InteractingCovariate, Split
from qtldesk.engine.data.progeny import progeny_notices
from qtldesk.engine.data.sample import select_sample, without_covariate
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import scan_positions
from qtldesk.engine.genetics.probabilities import GenotypeProbabilities
from qtldesk.engine.genetics.segregation import Segregation, consecutive_slices
from qtldesk.engine.models.cross_model import BlockScan, as_cross_model
from qtldesk.engine.models.interacting import ADDITIVE_PART, INTERACTION_PART, interacting_in
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.trait_model import TraitModel

# There must be this many individuals for each cofactor that is selected.
_PER_COFACTOR = 3
# In a study with no more calls than this, each chromosome's chain is kept once it has been made.
_KEPT_CALLS = 500_000


class GenomeModel:
    """Make one with `prepare`, which also finds the cofactors."""

    def __init__(self, study: Study, model: TraitModel, chain_step: float | None = None) -> None:
        self.study = study
        self._chain_step = chain_step
        self.settings = settings = as_cross_model(model, study)
        settings.check(study)
        measured, about_the_values = settings.measured_in(study)
        self.sample = select_sample(measured, settings.trait, settings.covariates, settings.doubts(measured))
        rows = self.sample.rows
        wanted = settings.cofactor_choice.to_select
        most = len(rows) // _PER_COFACTOR
        if wanted > most:
            raise InputError(f"{wanted} cofactors are too many for this sample. Use {most} at most.")
        self.map_function = settings.map_function or study.map_function
        self.cofactors: list[Cofactor] = []
        #: For all individuals of the study; None if they are equal.
        self.weights, notes = settings.weights(measured, rows, self.sample.covariates.values)
        self._autosomal = self.segregation(rows, settings.effects, on_x=False)
        self._on_x: Segregation | None = None
        self.warnings = [*about_the_values, *self.sample.warnings, *notes, *self._autosomal.notes]
        self.warnings += progeny_notices(study, settings.trait)
        #: By whether they are for X, and by the cofactors in use.
        self._regressions: dict[tuple[bool, tuple[int, ...]], Regression] = {}
        self._grids: dict[tuple[Chromosome, float], tuple[Floats, Ints]] = {}
        self._probabilities: dict[Chromosome, GenotypeProbabilities] = {}
        self._keeps_chains = study.marker_count * len(rows) <= _KEPT_CALLS

        self.interacting: InteractingCovariate | None = None
        #: With an interacting covariate, by whether they are for X: its groups, and the additive model's null.
        self._splits: dict[bool, Split] = {}
        self._additive: dict[bool, Regression] = {}
        self._head_start_on_x = 0.0
        if (name := interacting_in(settings)) is not None:
            self._let_interact(study.trait(name))

    def _let_interact(self, column: Trait) -> None:
        self.interacting = interacting = InteractingCovariate.of(column, self.sample.rows)
        if interacting.levels:
            self.sample = without_covariate(self.sample, column)  # each group has a mean instead
        else:
            slopes = interacting.family_slopes(self._autosomal)
            self.sample = replace(self.sample, covariates=self.sample.covariates + slopes)
        if self._autosomal.alleles is not None:
            self.warn(
                "With an interacting covariate, one line of each connected set has no effect listed. Its effect is "
                "minus the sum of the others'."
            )
        self._splits[False] = interacting.split(self._autosomal, on_x=False)
        self._autosomal = self._splits[False].full

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def segregation(self, rows: Ints, effects: str, *, on_x: bool) -> Segregation:
        """For this trait, and with the alleles shared or separate as the model has them."""
        separate = self.settings.alleles == "separate"
        return self.study.segregation(rows, effects, on_x=on_x, separate=separate, trait=self.settings.trait)

    def groups(self, chromosome: Chromosome) -> Segregation:
        if not chromosome.is_x:
            return self._autosomal
        if self._on_x is None:
            self._on_x = self.segregation(self.sample.rows, self.settings.effects, on_x=True)
            for note in self._on_x.notes:
                self.warn(note)
            if self.interacting is not None:
                self._splits[True] = self.interacting.split(self._on_x, on_x=True)
                self._on_x = self._splits[True].full
        return self._on_x

    def lacks_families_on_x(self) -> bool:
        """Whether some families of the sample have no group there. The study must have an X that is modelled."""
        on_x = self.groups(next(chromosome for chromosome in self.study.chromosomes if chromosome.is_x))
        family_of = self.study.population.strata
        return not np.isin(family_of(self.sample.rows), family_of(on_x.rows)).all()

    def split(self, chromosome: Chromosome) -> Split | None:
        """How an interacting covariate divides the individuals. Its `full` model has the chromosome's `groups`."""
        self.groups(chromosome)
        return self._splits.get(chromosome.is_x)

    def scan(self, chromosome: Chromosome, regression: Regression, prior: Floats) -> BlockScan:
        """The model's curves at a block of positions."""
        found = self.settings.scan(self.groups(chromosome), regression, prior)
        split = self.split(chromosome)
        if split is None:
            return found
        # A likelihood's curve has it already, from the regression's null model.
        full = found.lrt if self.settings.curve_is_likelihood else found.lrt + self.head_start(chromosome)
        additive = full
        if not split.is_idle:
            additive = self.settings.scan(split.additive, self._additive_null(chromosome, split), prior).lrt
        parts = {ADDITIVE_PART: additive, INTERACTION_PART: np.maximum(full - additive, 0)}
        return found._replace(lrt=full, parts=parts)

    def head_start(self, chromosome: Chromosome) -> float:
        """The LRT that an interacting category's full model has on X without any QTL.

        There it gives each group its own mean in each sex and direction, which the null model lacks (as in R/qtl). The
        permutations stay within those cells, so each has the same head start, and the threshold allows for it.
        """
        self.regression(chromosome)
        return self._head_start_on_x if chromosome.is_x else 0.0

    def _additive_null(self, chromosome: Chromosome, split: Split) -> Regression:
        if chromosome.is_x not in self._additive:
            groups = split.additive
            columns = groups.means + (self.sample.covariates + split.additive_columns).only(groups.rows)
            self._additive[chromosome.is_x] = self._bound(groups, columns, groups.design)
        return self._additive[chromosome.is_x]

    def _take_the_additive_null(self, regression: Regression, chromosome: Chromosome) -> None:
        """All three curves of an interacting covariate are measured from one null model."""
        split = self.split(chromosome)
        if split is None or split.is_idle or not split.additive_columns.meanings:
            return
        null = self._additive_null(chromosome, split)
        if len(null.kept) == len(regression.kept):
            return
        gain = regression.natural_loglik(regression.null_loglik) - null.natural_loglik(null.null_loglik)
        regression.null_loglik -= gain
        self._head_start_on_x = 2 * gain
        self.warn(
            f"On X the full and interaction curves include LOD {2 * gain / LRT_PER_LOD:.2f} that is due to no QTL, "
            f"but to “{interacting_in(self.settings)}” acting differently by sex or direction of cross. X's own "
            "thresholds allow for it."
        )

    def grid(self, chromosome: Chromosome, step: float) -> tuple[Floats, Ints]:
        """The chromosome's `scan_positions`."""
        if (chromosome, step) not in self._grids:
            self._grids[chromosome, step] = scan_positions(chromosome.positions, step)
        return self._grids[chromosome, step]

    def probabilities(self, chromosome: Chromosome, groups: Segregation | None = None) -> GenotypeProbabilities:
        if groups is not None or not self._keeps_chains:
            return self._new_probabilities(chromosome, groups or self.groups(chromosome))
        if chromosome not in self._probabilities:
            self._probabilities[chromosome] = self._new_probabilities(chromosome, self.groups(chromosome))
        return self._probabilities[chromosome]

    def _new_probabilities(self, chromosome: Chromosome, groups: Segregation) -> GenotypeProbabilities:
        return GenotypeProbabilities(
            chromosome,
            groups,
            self.settings.probabilities,
            self.settings.error_prob,
            self.map_function,
            self._chain_step,
        )

    def stretches(self, chromosome: Chromosome, positions: Floats) -> Iterator[tuple[slice, Regression]]:
        """Runs of the sorted positions that share their cofactors, each with its null model."""
        if not self.cofactors:
            yield slice(0, len(positions)), self.regression(chromosome)
            return
        used = cofactors_in_use(self.cofactors, chromosome, positions, self.settings.cofactor_choice.window)
        changes = np.flatnonzero((used[1:] != used[:-1]).any(axis=1)) + 1
        for start, stop in pairwise([0, *changes.tolist(), len(positions)]):
            yield slice(start, stop), self.regression(chromosome, np.flatnonzero(used[start]).tolist())

    def regression_at(self, chromosome: Chromosome, position: float) -> Regression:
        _, regression = next(self.stretches(chromosome, np.array([position])))
        return regression

    def regression(self, chromosome: Chromosome, cofactors: Sequence[int] = ()) -> Regression:
        """With these of the `cofactors`, by their places."""
        key = (chromosome.is_x, tuple(cofactors))
        if key not in self._regressions:
            groups = self.groups(chromosome)
            columns = sum((self.cofactors[k].columns for k in cofactors), self.sample.covariates)
            columns = groups.means + columns.only(groups.rows)
            self._regressions[key] = self.null_model(groups, columns, groups.design, chromosome.is_x)
            self._take_the_additive_null(self._regressions[key], chromosome)
        return self._regressions[key]

    def null_model(self, groups: Segregation, columns: Columns, design: Floats, on_x: bool) -> Regression:
        """`columns` are in the order of the groups' rows."""
        regression = self._bound(groups, columns, design)
        if regression.dropped:
            names = listing(f"“{name}”" for name in regression.dropped)
            if on_x and len(groups.mean_slices()) > 1:
                self.warn(
                    f"On X each group has its own mean, which takes the place of {names}, being collinear with it."
                )
            else:
                self.warn(
                    f"Left out {names}: constant, or collinear with the mean or earlier covariates, so it has no "
                    "effect of its own to estimate. The LOD is not affected."
                )
        return regression

    def _bound(self, groups: Segregation, columns: Columns, design: Floats) -> Regression:
        weights = None if self.weights is None else self.weights[groups.rows]
        return self.settings.bind(groups, self.sample.y[groups.rows], columns, weights, design)

    def within_families(self, values: Floats) -> Floats:
        """Less each family's mean, where there are several. The last axis holds the sample's rows."""
        if len(self._autosomal.families) == 1:
            return values
        order = np.searchsorted(self.sample.rows, self._autosomal.rows)
        return self._autosomal.centred(values[..., order])[..., np.argsort(order)]

    def marker_codes(self, chromosome: Chromosome, markers: Ints) -> tuple[tuple[Effect, ...], Floats]:
        """A cofactor's effects, and their expected codes: (markers, effects, individuals of the study)."""
        effects = "full" if self.settings.cofactor_choice.dominance else ADDITIVE
        groups = self.segregation(self.sample.rows, effects, on_x=chromosome.is_x)
        probabilities = self.probabilities(chromosome, groups).at(chromosome.positions[markers])
        codes = np.zeros((len(markers), len(groups.effects), len(self.study.individuals)))
        codes[:, :, groups.rows] = groups.expected_codes(probabilities)
        return groups.effects, codes

    def cofactor(self, marker: str) -> Cofactor:
        chromosome, index = self.study.marker(marker)
        effects, codes = self.marker_codes(chromosome, np.array([index]))
        names = [marker] if len(effects) == 1 else [f"{marker}.{effect.name}" for effect in effects]
        columns = Columns.of_covariates(names, codes[0].T)
        return Cofactor(marker, chromosome.name, float(chromosome.positions[index]), columns)

    def candidate_codes(self) -> Run[tuple[list[str], Floats]]:
        """The markers that forward selection may choose, and their codes: (markers, effects, the sample's rows)."""
        autosomes = [chromosome for chromosome in self.study.chromosomes if not chromosome.is_x]
        names = [name for chromosome in autosomes for name in chromosome.markers]
        rows = self.sample.rows
        codes = np.empty((0, 1, len(rows)))
        places = consecutive_slices([len(chromosome.markers) for chromosome in autosomes])
        for chromosome, place in zip(autosomes, places, strict=True):
            yield Progress(0, f"Choosing cofactors: chromosome {chromosome.name}")
            effects, own = self.marker_codes(chromosome, np.arange(len(chromosome.markers)))
            if not len(codes):  # filled in place, since dense markers make it large
                codes = np.empty((len(names), len(effects), len(rows)))
            codes[place] = self.within_families(own[:, :, rows])
        return names, codes


def prepare(study: Study, model: TraitModel) -> Run[GenomeModel]:
    study.require_map()
    genome = GenomeModel(study, model)
    choice = genome.settings.cofactor_choice
    markers = list(choice.markers)
    if choice.to_select:
        markers = yield from _selected(genome, choice.to_select)
    for marker in markers:
        genome.cofactors.append(genome.cofactor(marker))
        yield Progress(0, "Preparing cofactors")
    return genome


def _selected(genome: GenomeModel, count: int) -> Run[list[str]]:
    names, codes = yield from genome.candidate_codes()
    markers = []
    if names:
        rows = genome.sample.rows
        y = genome.within_families(genome.sample.y[None, rows])
        covariates = genome.within_families(genome.sample.covariates.values.T[None, :, rows])
        (chosen,) = forward_selection(codes, y, covariates, count)
        markers = [names[index] for index in chosen if index >= 0]
    if len(markers) < count:
        genome.warn(f"Only {len(markers)} of the {count} cofactors could be chosen.")
    return markers
