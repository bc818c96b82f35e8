"""A scan as the window holds it, and the position picked on it."""

from dataclasses import dataclass, field, replace

from qtldesk.engine.fit.settings import FitSettings, Locus
from qtldesk.engine.prose import counted, listing
from qtldesk.engine.scan.peaks import Peak
from qtldesk.engine.scan.result import Curve, ScanResult
from qtldesk.engine.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.study.study import DIRECTION, SEX, Study

#: The customary LOD above which a peak is drawn on the map.
RULE_OF_THUMB = 3.0

_SHORT_METHODS = {"em": "interval", "cim": "composite"}


@dataclass(eq=False)
class Analysis:
    study: Study
    settings: ScanSettings
    colour: int
    #: By chromosome; it grows while the scan runs.
    curves: dict[str, Curve] = field(default_factory=dict)
    result: ScanResult | None = None
    stopped: bool = False
    visible: bool = True
    #: The data that it used has been edited since.
    outdated: bool = False

    @property
    def trait(self) -> str:
        return self.settings.model.trait

    @property
    def title(self) -> str:
        """The trait, the method and every setting that is not the default."""
        model, usual = self.settings.model, ModelSettings(trait="")
        parts = [self.trait, _SHORT_METHODS[self.settings.method]]
        for differs, text in (
            (model.cofactors, "cofactors " + listing(model.cofactors, most=2)),
            (model.cofactor_count, counted(model.cofactor_count, "cofactor")),
            (model.cofactor_dominance, "with dominance"),
            (model.window != usual.window, f"{model.window:g} cM window"),
            (model.covariates, "with " + listing(model.covariates, most=3)),
            (model.effects != usual.effects, f"{model.effects} only"),
            (model.algorithm != usual.algorithm, model.algorithm.upper()),
            (model.probabilities != usual.probabilities, "flanking markers"),
            (model.error_prob != usual.error_prob, f"error rate {model.error_prob:g}"),
            (model.map_function, str(model.map_function).title()),
            (self.settings.step != 1, f"{self.settings.step:g} cM step" if self.settings.step else "markers only"),
            (self.stopped, "stopped"),
            (self.outdated, "outdated"),
        ):
            if differs:
                parts.append(text)
        return ", ".join(parts)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        return self.result.peaks if self.result else ()

    @property
    def found(self) -> list[Peak]:
        return [peak for peak in self.peaks if peak.lod >= RULE_OF_THUMB]

    def holds_for(self, study: Study) -> bool:
        """Whether the genotypes, the map and the columns that it used are the same in this study."""
        columns = {self.trait, *self.settings.model.covariates}
        if any(chromosome.is_x for chromosome in study.chromosomes):
            columns |= {name for name in (*study.traits, *self.study.traits) if name.casefold() in (SEX, DIRECTION)}
        same_columns = all(study.traits.get(name) is self.study.traits.get(name) for name in columns)
        return same_columns and study.chromosomes == self.study.chromosomes

    def add(self, piece: Curve) -> None:
        before = self.curves.get(piece.chromosome)
        self.curves[piece.chromosome] = piece if before is None else Curve.join([before, piece])


@dataclass(frozen=True)
class Pick:
    analysis: Analysis
    chromosome: str
    position: float
    #: Placed by hand, so it stays where it is; otherwise it climbs to the peak.
    fixed: bool

    def fit_settings(self) -> FitSettings:
        """The model of the curve on which the pick lies."""
        scan, result = self.analysis.settings, self.analysis.result
        model = replace(scan.model, cofactors=result.cofactors, cofactor_count=0) if result else scan.model
        locus = Locus(self.chromosome, self.position)
        return FitSettings(model=model, qtl=(locus,), fixed=self.fixed, step=scan.step)

    def is_on(self, analysis: Analysis, peak: Peak) -> bool:
        here = analysis is self.analysis and peak.chromosome == self.chromosome
        return here and peak.support[0] <= self.position <= peak.support[1]
