"""The curve that a scan produces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.json_values import to_json
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.models.kinship.heritability import GenomicHeritability
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.version import VERSION

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("chr", "pos", "marker", "lod", "lrt")


def part_column(key: str) -> str:
    return f"lod_{key}"


def curve_columns(model: TraitModel) -> tuple[str, ...]:
    """`COLUMNS`, and one for each of the model's further curves."""
    return (*COLUMNS, *(part_column(part.key) for part in model.parts))


@dataclass(frozen=True, eq=False)
class Curve:
    """One chromosome's part of a scan, or a piece of that part."""

    chromosome: str
    positions: Floats
    #: The marker at each position, if there is one.
    markers: tuple[str | None, ...]
    lrt: Floats
    effect_names: tuple[str, ...]
    #: (positions, effects), in the trait's units.
    effects: Floats
    #: The LRT of each further curve, by the key of the model's part.
    parts: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def lod(self) -> Floats:
        return self.lrt / LRT_PER_LOD

    def part(self, key: str) -> "Curve":
        """A further curve, as a curve of its own."""
        return Curve.bare(self.chromosome, self.positions, self.parts[key])

    def parts_at(self, position: float) -> tuple[tuple[str, float], ...]:
        """Each further curve's key and LOD."""
        return tuple(
            (key, float(np.interp(position, self.positions, lrt)) / LRT_PER_LOD) for key, lrt in self.parts.items()
        )

    @staticmethod
    def bare(chromosome: str, positions: Floats, lrt: Floats) -> "Curve":
        """Without markers or effects."""
        return Curve(chromosome, positions, (None,) * len(positions), lrt, (), np.empty((len(positions), 0)))

    @staticmethod
    def join(pieces: Sequence["Curve"]) -> "Curve":
        if len(pieces) == 1:
            return pieces[0]
        return Curve(
            pieces[0].chromosome,
            np.concatenate([piece.positions for piece in pieces]),
            tuple(marker for piece in pieces for marker in piece.markers),
            np.concatenate([piece.lrt for piece in pieces]),
            pieces[0].effect_names,
            np.concatenate([piece.effects for piece in pieces]),
            {key: np.concatenate([piece.parts[key] for piece in pieces]) for key in pieces[0].parts},
        )


@dataclass(frozen=True, eq=False, repr=False)
class ScanResult:
    settings: ScanSettings
    #: The number of individuals used.
    n: int
    curves: tuple[Curve, ...]
    #: The highest of each chromosome, and any others that reach `RULE_OF_THUMB` given it; highest first.
    peaks: tuple[Peak, ...]
    #: The markers that served as cofactors, whether named or selected.
    cofactors: tuple[str, ...]
    warnings: tuple[str, ...]
    #: The one of the warnings that says why the rank-based scan would serve better, if it would.
    advice: str | None = None
    version: str = VERSION
    #: The LOD from which a peak is worth noting, until there is a threshold.
    rule_of_thumb: float = RULE_OF_THUMB
    #: With kinship: that of all chromosomes, and by each scanned chromosome the h2 of its null model.
    genomic_heritability: GenomicHeritability | None = None
    null_h2: Mapping[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<ScanResult {self.settings.model.trait}: {self.settings.model.method}, n = {self.n}>"

    @property
    def columns(self) -> tuple[str, ...]:
        return curve_columns(self.settings.model)

    def rows(self) -> list[tuple[Any, ...]]:
        """One row of `columns` for each position."""
        rows = []
        for curve in self.curves:
            further = [curve.part(part.key).lod.tolist() for part in self.settings.model.parts]
            columns = (curve.positions.tolist(), curve.markers, curve.lod.tolist(), curve.lrt.tolist(), *further)
            rows += [(curve.chromosome, *values) for values in zip(*columns, strict=True)]
        return rows

    def to_frame(self) -> "pd.DataFrame":
        """The curve, with the columns chr, pos, marker, lod and lrt, and `lod_KEY` for each further curve."""
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=list(self.columns))

    def to_dict(self) -> dict[str, Any]:
        """What `qtldesk scan --json` prints."""
        positions = [dict(zip(self.columns, row, strict=True)) for row in self.rows()]
        if self.settings.model.reports_effects:
            effects = np.vstack([curve.effects for curve in self.curves]).tolist()
            for position, values in zip(positions, effects, strict=True):
                position.update(zip(self.curves[0].effect_names, values, strict=True))
        heritability = self.genomic_heritability
        return {
            **({"genomic_heritability": heritability.to_dict(), "null_h2": dict(self.null_h2)} if heritability else {}),
            "n": self.n,
            "positions": positions,
            "peaks": [peak_dict(peak) for peak in self.peaks],
            "cofactors": list(self.cofactors),
            "settings": to_json(self.settings),
            "version": self.version,
            "warnings": list(self.warnings),
        }


def peak_dict(peak: Peak) -> dict[str, Any]:
    return {
        "chr": peak.chromosome,
        "pos": peak.position,
        "lod": peak.lod,
        **{part_column(key): lod for key, lod in peak.parts},
        "lod_given_others": peak.given_others,
        "support": list(peak.support),
        "credible": list(peak.credible),
        "flanks": list(peak.flanks),
    }
