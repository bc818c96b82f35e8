"""The permutation test of a joint scan. Whole lines are dealt out, so their values stay correlated as they are."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.thresholds.blocks import Part
from qtldesk.engine.analyses.thresholds.permute import run_plan
from qtldesk.engine.analyses.thresholds.plan import KEPT_NUMBERS, Permuted, Plan
from qtldesk.engine.analyses.thresholds.regions import RegionPlan
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.joint.statistic import JointStatistic
from qtldesk.engine.models.statistic import Batch

# The permutations in one task, with complete data and with missing values.
_BATCH = 100
_BATCH_WITH_GAPS = 20
# So many show how far the quick curves can be trusted.
_PILOT = 25


class _JointPlan(Plan):
    """The regions, strata and blocks are those of one trait. What is dealt out is each line's number."""

    def __init__(self, study: Study, settings: PermutationSettings) -> None:
        self._joint = joint = JointGenome(study, settings.scan.model)
        of_one_value = replace(settings, scan=replace(settings.scan, model=joint.lines.settings))
        super().__init__(joint.lines.study, of_one_value)
        self.scan = settings.scan
        kept = "values and covariates" if self.scan.model.covariates else "values"
        self.sentences[1:1] = [f"Whole lines were permuted: all of a line's {kept} stayed together."]

    def prepare(self) -> Run[None]:
        for region in self.regions:
            self.parts[region] = []
            for on_x in dict.fromkeys(chromosome.is_x for chromosome in region.chromosomes):
                chromosomes = [chromosome for chromosome in region.chromosomes if chromosome.is_x == on_x]
                groups = self.genome.groups(chromosomes[0])
                likelihood = self._joint.likelihood(chromosomes[0])
                statistic = JointStatistic(groups, likelihood, curves=1 + len(self.scan.model.parts))
                part = Part(self.genome, chromosomes, self.scan.step, statistic)
                self.parts[region].append(part)
                yield from part.keep_blocks(KEPT_NUMBERS)
                yield Progress(0, "Preparing the permutations")
                pilot = self.permuted(region, 0, _PILOT).batch(groups.rows)
                statistic.measure_margins(next(iter(part.blocks())).values, statistic.batch(pilot))
        self.batch_size = _BATCH if likelihood.is_complete else _BATCH_WITH_GAPS

    def permuted(self, region: RegionPlan, start: int, stop: int) -> Permuted:
        donors = region.shuffler.donors(start, stop, len(self.genome.sample.y))
        no_columns = np.empty((len(donors), 0, donors.shape[1]))
        whole = Batch(y=donors.astype(float), columns=no_columns, bits=np.empty(0, dtype=np.intp))
        return Permuted(whole, np.empty((len(donors), 0), dtype=np.intp), np.empty((len(donors), 0)))


def run_joint_thresholds(
    study: Study, settings: PermutationSettings, threads: int | None = None, earlier: PermutationResult | None = None
) -> Run[PermutationResult]:
    yield Progress(0, "Preparing the permutations")
    return (yield from run_plan(_JointPlan(study, settings), settings, threads, earlier))
