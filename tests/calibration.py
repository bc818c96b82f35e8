"""Simulated experiments with a known truth, and how often what QTL Desk concludes from them is right."""

from dataclasses import dataclass, field, replace

import numpy as np

import qtldesk
from qtldesk.engine.analyses.by_model import with_peaks
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.support import MIXED, with_trait

LENGTH = 100.0
#: Of two linked QTL, by the name of their arrangement: the range of their distance, and the sign of the second.
PAIRS = {"two": ((40, 60), 1), "two opposed": ((25, 50), -1), "two close": ((15, 25), 1)}


@dataclass(frozen=True)
class Cell:
    """Three chromosomes of 100 cM, with any QTL at random places on the first, which may be X."""

    cross: str
    individuals: int
    spacing: float
    #: The share of the variance that the QTL explain together.
    share: float
    qtl: str = "one"
    method: str = "em"
    #: "QTL" or "beside": there is an X, with or without the QTL on it, and males are 2 SD heavier.
    x: str = ""
    #: Only the QTL's chromosome is scanned, so the threshold is low.
    alone: bool = False

    def __str__(self):
        where = {"": "", "QTL": " on X", "beside": ", with an X"}[self.x]
        qtl = f"{self.qtl}{where}, {self.share:.0%}" if self.share else f"none{where}"
        qtl += ", one chromosome" * self.alone
        return f"{self.cross} {self.individuals} | {self.spacing:g} | {qtl} | {self.method}"

    def experiment(self, seed):
        """A study, and its QTL's positions."""
        random = np.random.default_rng([seed, 7])
        (nearest, furthest), sign = PAIRS.get(self.qtl, ((0, 0), 1))
        gap = random.uniform(nearest, furthest)
        first = random.uniform(0, LENGTH - gap)
        places = [first, first + gap][: 1 + (self.qtl in PAIRS)] if self.share else []
        alleles = tuple(np.linspace(-1, 1, 4)) if self.cross == "lines" else ()
        qtl = tuple(PlannedQtl("1", place, a, alleles=alleles) for place, a in zip(places, (1, sign), strict=False))
        trait = PlannedTrait(qtl=qtl, heritability=self.share or None, polygenic_sd=0.3 * (self.cross == "sibs"))
        kind = {"lines": {"families": MIXED[:1] + MIXED[4:6]}, "sibs": {"sibship": 5}}.get(self.cross)
        plan = Plan(
            **(kind or {"cross": self.cross}),
            individuals=self.individuals,
            lengths=(LENGTH,) * 3,
            spacing=self.spacing,
            missing=0.02,
            traits=(trait,),
            seed=seed,
        )
        return (with_x(plan, self.x == "QTL") if self.x else simulate(plan)), places

    def scan(self, study):
        step, chromosomes = 2 if self.cross == "sibs" else 1, ["1"] if self.alone else None
        return qtldesk.scan(study, "trait", method=self.method, step=step, chromosomes=chromosomes)


def with_x(plan, has_the_qtl):
    """X has one informative meiosis, so it is a backcross's chromosome in each sex's own codes."""
    study, gametes = simulate(plan), simulate(replace(plan, cross="bc", seed=plan.seed + 10**6))
    male = np.arange(plan.individuals) % 2
    from_a, typed = gametes.chromosomes[0].calls == AA, gametes.chromosomes[0].calls > 0
    calls = np.where(from_a, AA, np.where(male, BB, AB)).astype(np.uint8) * typed
    x = replace(
        gametes.chromosomes[0], name="X", markers=tuple(f"X{k}" for k in range(len(calls))), calls=calls, is_x=True
    )
    autosomes = study.chromosomes[1:] if has_the_qtl else study.chromosomes[:2]
    y = (gametes if has_the_qtl else study).traits["trait"].values
    study = with_trait(replace(study, chromosomes=(*autosomes, x)), "trait", y + 2 * y.std() * male)
    return with_trait(study, "sex", male, ("female", "male"))


@dataclass
class Tally:
    scans: int = 0
    #: Scans with a significant peak on the QTL's chromosome, and with as many there as it has QTL.
    found: int = 0
    counted: int = 0
    #: For each significant peak there: whether each interval holds a QTL, and its width.
    covered: list = field(default_factory=list)
    widths: list = field(default_factory=list)
    warned: list = field(default_factory=list)

    @property
    def coverage(self):
        """Of the 1.5-LOD and the Bayes interval."""
        return np.mean(self.covered, axis=0)

    @property
    def width_ratio(self):
        support, credible = np.mean(self.widths, axis=0)
        return credible / support

    def __str__(self):
        support, credible = self.coverage
        return (
            f"{self.found / self.scans:.0%} | {self.counted / self.found:.1%} | {support:.1%} | {credible:.1%} | "
            f"{self.width_ratio:.2f} | {np.mean(self.warned):.0%}"
        )


def tally(cell, replicates):
    """One permutation test serves the whole cell, since its threshold hardly varies between replicates."""
    found, test = Tally(), None
    for seed in range(replicates):
        study, places = cell.experiment(seed)
        scan = cell.scan(study)
        test = test or qtldesk.permute(study, scan, n=min(4 * replicates, 1000))
        chromosome = "X" if cell.x == "QTL" else "1"
        judged = finish(with_peaks(study, scan, test)).peaks
        peaks = [one.peak for one in judged if one.significant and one.peak.chromosome == chromosome]
        found.scans += 1
        found.found += bool(peaks)
        found.counted += len(peaks) == len(places)
        for peak in peaks:
            intervals = peak.support, peak.credible
            found.covered.append([any(low <= place <= high for place in places) for low, high in intervals])
            found.widths.append([high - low for low, high in intervals])
            found.warned.append(bool(peak.doubts))
    return found
