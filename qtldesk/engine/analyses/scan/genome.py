"""The model that a set of settings implies at every position of the genome. Scans and fits share it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qtldesk.engine.analyses.scan.cofactors import Cofactor, cofactors_in_use, forward_selection
from qtldesk.engine.analyses.scan.settings import ModelSettings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Chromosome, Study
from qtldesk.engine.data.weights import repeat_weights
from qtldesk.engine.genetics.segregation import GenotypeProbabilities, Segregation, segregation
from qtldesk.engine.models.normal.regression import Columns, Regression

_LEAST_FOR_A_VARIANCE = 8


class GenomeModel:
    """Make one with `prepare`, which also finds the cofactors."""

    def __init__(self, study: Study, settings: ModelSettings) -> None:
        self.study, self.settings = study, settings
        self.sample = select_sample(study, settings.trait, settings.covariates)
        if settings.cofactor_count > (most := len(self.sample.rows) // 3):
            raise InputError(f"{settings.cofactor_count} cofactors are too many for this sample. Use {most} at most.")
        self.map_function = settings.map_function or study.map_function
        self.cofactors: list[Cofactor] = []
        self.warnings = list(self.sample.warnings)
        #: For all individuals of the study; None if they are equal.
        self.weights, notes = repeat_weights(study, settings, self.sample.rows, self.sample.covariates.values)
        groups = segregation(study, self.sample.rows, settings.effects, separate=settings.alleles == "separate")
        self.warnings += [*notes, *groups.notes]
        self._groups = {False: groups}
        if settings.family_environment or settings.next_markers:
            raise InputError("A common family environment and the next-to-flanking markers belong to outbred families.")
        if study.matings is None and (settings.alleles, settings.variances) != ("shared", "common"):
            raise InputError("Separate effects and a variance for each family need crosses among several lines.")
        self._regressions: dict[tuple[bool, tuple[int, ...]], Regression] = {}

    def groups(self, chromosome: Chromosome) -> Segregation:
        if chromosome.is_x not in self._groups:
            self._groups[True] = segregation(self.study, self.sample.rows, self.settings.effects, on_x=True)
            for note in self._groups[True].notes:
                self.warn(note)
        return self._groups[chromosome.is_x]

    def probabilities(self, chromosome: Chromosome, groups: Segregation | None = None) -> GenotypeProbabilities:
        return GenotypeProbabilities(
            chromosome,
            groups or self.groups(chromosome),
            self.settings.probabilities,
            self.settings.error_prob,
            self.map_function,
        )

    def stretches(self, chromosome: Chromosome, positions: Floats) -> Iterator[tuple[slice, Regression]]:
        """Runs of the sorted positions that share their cofactors, each with its null model."""
        if not self.cofactors:
            yield slice(0, len(positions)), self.regression(chromosome, np.empty(0, dtype=np.intp))
            return
        used = cofactors_in_use(self.cofactors, chromosome, positions, self.settings.window)
        changes = np.flatnonzero((used[1:] != used[:-1]).any(axis=1)) + 1
        for start, stop in pairwise([0, *changes.tolist(), len(positions)]):
            yield slice(start, stop), self.regression(chromosome, np.flatnonzero(used[start]))

    def regression_at(self, chromosome: Chromosome, position: float) -> Regression:
        return next(self.stretches(chromosome, np.array([position])))[1]

    def regression(self, chromosome: Chromosome, cofactors: Ints) -> Regression:
        key = chromosome.is_x, tuple(cofactors.tolist())
        if key not in self._regressions:
            groups = self.groups(chromosome)
            columns = sum((self.cofactors[k].columns for k in cofactors), self.sample.covariates)
            rows = groups.rows
            columns = groups.means + Columns(columns.names, columns.values[rows])
            self._regressions[key] = self.null_model(groups, columns, groups.design, chromosome.is_x)
        return self._regressions[key]

    def null_model(self, groups: Segregation, columns: Columns, design: Floats, on_x: bool) -> Regression:
        """`columns` are in the order of the groups' rows."""
        rows, apart = groups.rows, self.settings.variances == "family"
        for family in groups.families if apart else ():
            if len(np.unique(self.sample.y[family.rows])) < _LEAST_FOR_A_VARIANCE:
                raise InputError(
                    f"Family {family.name} has fewer than {_LEAST_FOR_A_VARIANCE} different values of "
                    f"“{self.settings.trait}”, too few for a variance of its own. Use one variance, or exclude it."
                )
        weights = None if self.weights is None else self.weights[rows]
        found = Regression(self.settings.trait, self.sample.y[rows], columns, design, groups.sizes, weights, apart)
        self._explain_dropped(found, groups, on_x)
        return found

    def variance_names(self, groups: Segregation) -> list[str]:
        return [f"variance[{f.name}]" for f in groups.families] if self.settings.variances == "family" else ["variance"]

    def within_families(self, values: Floats) -> Floats:
        """Less each family's mean. The last axis holds the sample's rows."""
        if self.study.matings is None:
            return values
        groups = self._groups[False]
        order = np.searchsorted(self.sample.rows, groups.rows)
        return groups.centred(values[..., order])[..., np.argsort(order)]

    def _explain_dropped(self, regression: Regression, groups: Segregation, on_x: bool) -> None:
        if regression.dropped:
            names = listing(f"“{name}”" for name in regression.dropped)
            self.warn(
                f"On X each group has its own mean, which takes the place of {names}, being collinear with it."
                if len(groups.families) > 1 and on_x
                else f"Left out {names}: constant, or collinear with the mean or earlier covariates, so it has "
                "no effect of its own to estimate. The LOD is not affected."
            )

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def marker_codes(self, chromosome: Chromosome, markers: Ints) -> tuple[tuple[str, ...], Floats]:
        """The names of the codes, and their expected values: (markers, codes, individuals of the study)."""
        effects = "full" if self.settings.cofactor_dominance else "additive"
        separate = self.settings.alleles == "separate"
        groups = segregation(self.study, self.sample.rows, effects, on_x=chromosome.is_x, separate=separate)
        probabilities = self.probabilities(chromosome, groups).at(chromosome.positions[markers])
        codes = np.zeros((len(markers), len(groups.effects), len(self.study.individuals)))
        codes[:, :, groups.rows] = groups.expected_codes(probabilities)
        return groups.effects, codes

    def cofactor(self, marker: str) -> Cofactor:
        chromosome, index = self.study.marker(marker)
        effects, codes = self.marker_codes(chromosome, np.array([index]))
        names = tuple(marker if len(effects) == 1 else f"{marker}.{effect}" for effect in effects)
        columns = Columns(names, codes[0].T)
        return Cofactor(marker, chromosome.name, float(chromosome.positions[index]), columns)

    def candidate_codes(self) -> Run[tuple[list[str], Floats]]:
        """The markers that forward selection may choose, and their codes for the sample."""
        chromosomes = [c for c in self.study.chromosomes if not c.is_x]
        names = [name for chromosome in chromosomes for name in chromosome.markers]
        codes, start = np.empty((0, 1, len(self.sample.rows))), 0
        for chromosome in chromosomes:
            yield Progress(0, f"Choosing cofactors: chromosome {chromosome.name}")
            part = self.marker_codes(chromosome, np.arange(len(chromosome.markers)))[1]
            if start == 0:
                codes = np.empty((len(names), part.shape[1], len(self.sample.rows)))
            codes[start : start + len(part)] = self.within_families(part[:, :, self.sample.rows])
            start += len(part)
        return names, codes


def prepare(study: Study, settings: ModelSettings) -> Run[GenomeModel]:
    study.require_map()
    model = GenomeModel(study, settings)
    markers = list(dict.fromkeys(settings.cofactors))
    if settings.cofactor_count:
        rows = model.sample.rows
        names, codes = yield from model.candidate_codes()
        y, covariates = model.sample.y[None, rows], model.sample.covariates.values.T[None, :, rows]
        if names:
            chosen = forward_selection(
                codes, model.within_families(y), model.within_families(covariates), settings.cofactor_count
            )[0]
            markers = [names[index] for index in chosen if index >= 0]
        if len(markers) < settings.cofactor_count:
            model.warn(f"Only {len(markers)} of the {settings.cofactor_count} cofactors could be chosen.")
    for marker in markers:
        model.cofactors.append(model.cofactor(marker))
        yield Progress(0, "Preparing cofactors")
    return model
