"""What the user chooses for a scan or a fit."""

import math
from dataclasses import dataclass, replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import require_choice
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.maps import MAP_FUNCTIONS
from qtldesk.engine.models.mixture.em import ALGORITHMS

METHODS = {
    "em": "Interval mapping",
    "cim": "Composite interval mapping",
    "hk": "Haley-Knott regression",
    "np": "Rank-based scan",
    "vc": "Variance components",
    "regression": "Sib-pair regression",
}
EFFECTS = ("full", "additive", "dominance")
PROBABILITIES = ("multipoint", "flanking")
ALLELES = ("shared", "separate")
VARIANCES = ("common", "family")
DEFAULT_COFACTORS = 3
LEAST_STEP = 0.01


@dataclass(frozen=True, kw_only=True)
class ModelSettings:
    """Everything that decides the likelihood at a position."""

    trait: str
    covariates: tuple[str, ...] = ()
    effects: str = "full"
    algorithm: str = "em"
    probabilities: str = "multipoint"
    error_prob: float = 1e-4
    #: None takes the study's own.
    map_function: str | None = None
    #: Markers named by the user, and how many to find by forward selection.
    cofactors: tuple[str, ...] = ()
    cofactor_count: int = 0
    cofactor_dominance: bool = False
    window: float = 10.0
    #: With several lines: whether the families share each line's effect, and their residual variance.
    alleles: str = "shared"
    variances: str = "common"
    #: For means of repeated measurements: the column of their counts, and the repeatability. None takes the data's.
    counts: str | None = None
    repeatability: float | None = None
    #: In outbred families: a variance that each family shares, and one for each next-to-flanking marker.
    family_environment: bool = False
    next_markers: bool = False

    def __post_init__(self) -> None:
        require_choice("effects", self.effects, EFFECTS)
        require_choice("algorithm", self.algorithm, ALGORITHMS)
        require_choice("genotype probabilities", self.probabilities, PROBABILITIES)
        require_choice("alleles", self.alleles, ALLELES)
        require_choice("variances", self.variances, VARIANCES)
        if self.repeatability is not None and not 0 <= self.repeatability <= 1:
            raise InputError(f"The repeatability must be from 0 to 1, not {self.repeatability}.")
        if self.map_function is not None:
            require_choice("map function", self.map_function, MAP_FUNCTIONS)
        if not 0 <= self.error_prob < 0.5:
            raise InputError(f"The genotyping error rate must be from 0 to below 0.5, not {self.error_prob}.")
        if not self.window >= 0:
            raise InputError(f"The window must be 0 cM or more, not {self.window}.")
        if self.cofactor_count < 0:
            raise InputError(f"The number of cofactors must be 0 or more, not {self.cofactor_count}.")
        if self.cofactors and self.cofactor_count:
            raise InputError("Either name the cofactors or give their number, not both.")

    def without_cofactors(self) -> "ModelSettings":
        return replace(self, cofactors=(), cofactor_count=0, cofactor_dominance=False, window=ModelSettings.window)

    @property
    def is_composite(self) -> bool:
        return bool(self.cofactors or self.cofactor_count)


@dataclass(frozen=True, kw_only=True)
class ScanSettings:
    model: ModelSettings
    method: str = "em"
    #: cM between test positions; 0 tests the markers only.
    step: float = 1.0
    #: None scans them all.
    chromosomes: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_step(self.step)
        if self.model.is_composite and self.method != "cim":
            raise InputError(f"Cofactors belong to composite interval mapping (cim), not to {self.method}.")
        if self.method == "np" and (self.model.covariates or self.model.effects != "full"):
            raise InputError(
                "The rank-based scan compares all genotypes and takes no covariates. Leave those options out."
            )
        if self.method in ("hk", "np") and self.model.variances == "family":
            raise InputError("A variance for each family needs interval or composite interval mapping.")
        if self.method == "regression" and (self.model.family_environment or self.model.next_markers):
            raise InputError("The sib-pair regression has no variances for the family or for other markers. Use vc.")
        if self.chromosomes == ():
            raise InputError("Choose at least one chromosome.")


def methods_for(study: Study) -> tuple[str, ...]:
    """The first is the default."""
    return ("vc", "regression") if study.pedigree else ("em", "cim", "hk", "np")


def scan_settings(
    study: Study, model: ModelSettings, method: str | None, step: float, chromosomes: tuple[str, ...] | None
) -> ScanSettings:
    """With the defaults that depend on each other: cofactors imply cim, and cim implies cofactors."""
    if method == "cim" and not model.is_composite:
        model = replace(model, cofactor_count=DEFAULT_COFACTORS)
    method = method or ("cim" if model.is_composite else methods_for(study)[0])
    return ScanSettings(model=model, method=method, step=step, chromosomes=chromosomes)


def require_step(step: float) -> None:
    if not (step == 0 or LEAST_STEP <= step < math.inf):
        raise InputError(f"The step must be 0 (markers only) or at least {LEAST_STEP} cM, not {step}.")
