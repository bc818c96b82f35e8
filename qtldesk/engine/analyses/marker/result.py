"""The settings and the result of a single-marker analysis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.json_values import to_json
from qtldesk.engine.core.options import option
from qtldesk.engine.models.trait_model import TraitModel


@dataclass(frozen=True, kw_only=True)
class MarkerSettings:
    model: TraitModel
    marker: str = option(label="Marker", help="the marker's name", metavar="M")
    unequal_variances: bool = option(
        False, label="One variance for each QTL genotype", help="a variance for each QTL genotype"
    )
    #: Report the moment solution in place of the maximum of the likelihood.
    moments: bool = option(False, label="Moments", help="report the moment solution")

    def __post_init__(self) -> None:
        if self.model.is_joint:
            raise InputError(
                f"The single-marker analysis takes one value for each line, which “{self.model.title}” lacks."
            )
        if self.model.is_composite:
            raise InputError("The single-marker analysis takes no cofactors.")


@dataclass(frozen=True, eq=False)
class MarkerClass:
    """The trait values with one call, and the fitted mixture for them: a weight, mean and SD for each QTL genotype."""

    name: str
    values: Floats
    weights: Floats
    means: Floats
    deviations: Floats

    def densities(self, x: Floats) -> Floats:
        """(QTL genotypes, len(x)): the terms of Luo and Woolliams's equation 6."""
        z = (x - self.means[:, None]) / self.deviations[:, None]
        return (self.weights / self.deviations / np.sqrt(2 * np.pi))[:, None] * np.exp(-0.5 * z**2)


@dataclass(frozen=True, eq=False)
class MarkerResult:
    """`fit` has no QTL positions. Its parameters start with r."""

    settings: MarkerSettings
    fit: FitResult
    genotype_means: tuple[Estimate, ...]
    #: The moment solution's parameters and genotype means, by name; empty if there is none.
    moments: dict[str, float]
    #: The likelihood profile as LOD, its 95% interval, and the LOD at that interval's edge.
    fractions: Floats
    profile: Floats
    interval: tuple[float, float]
    cut: float
    classes: tuple[MarkerClass, ...]
    #: The QTL genotypes' names and calls.
    genotypes: tuple[tuple[str, int], ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fit.warnings

    def to_dict(self) -> dict[str, Any]:
        return self.fit.to_dict() | {
            "settings": to_json(self.settings),
            "interval": list(self.interval),
            "genotype_means": [mean.to_dict() for mean in self.genotype_means],
            "moments": self.moments or None,
        }
