"""What follows from a fitted model with several QTL. Each result holds that fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.pair_means import PairMeans
from qtldesk.engine.analyses.several_qtl.predictions import Predictions
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.options import option
from qtldesk.project.results.result import Tabular, number_or_none, provenance

_CURVE_COLUMNS = ("chr", "pos", "lod", "lrt")


@dataclass(frozen=True, eq=False, repr=False)
class ModelResult(Tabular):
    fit: FitResult

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fit.warnings

    def _about_the_model(self, settings: object) -> dict[str, Any]:
        qtl = [{"chr": one.chromosome, "pos": one.position} for one in self.fit.qtl]
        return {"n": self.fit.n, "qtl": qtl, **provenance(settings, self.warnings, self.fit.version)}


def _curve_rows(curve: Curve) -> Iterator[tuple[Any, ...]]:
    for position, lrt in zip(curve.positions.tolist(), curve.lrt.tolist(), strict=True):
        yield (curve.chromosome, position, lrt / LRT_PER_LOD, lrt)


@dataclass(frozen=True, eq=False, repr=False)
class ProfilesResult(ModelResult):
    #: Each QTL's LOD along its chromosome given the others, in the order of the QTL.
    curves: tuple[Curve, ...]

    columns = ("qtl", *_CURVE_COLUMNS)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for number, curve in enumerate(self.curves, 1):
            for row in _curve_rows(curve):
                yield (number, *row)

    def to_dict(self) -> dict[str, Any]:
        return {"positions": self.records(), **self._about_the_model(self.fit.settings)}


@dataclass(frozen=True, kw_only=True)
class AnotherSettings:
    fit: FitSettings
    partner: int | None = option(
        None, label="Interacting with", help="the number of a QTL with which the further one interacts", metavar="K"
    )

    def __post_init__(self) -> None:
        count = len(self.fit.qtl)
        if self.partner is not None and not 1 <= self.partner <= count:
            raise InputError(f"There is no QTL {self.partner} among the {count} given.", setting="partner")


@dataclass(frozen=True, eq=False, repr=False)
class AnotherResult(ModelResult):
    #: The number of the QTL with which the further one interacts, if any.
    partner: int | None
    #: For each chromosome, the LOD that a further QTL would add.
    curves: tuple[Curve, ...]

    columns = _CURVE_COLUMNS

    @property
    def settings(self) -> AnotherSettings:
        return AnotherSettings(fit=self.fit.settings, partner=self.partner)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for curve in self.curves:
            yield from _curve_rows(curve)

    def to_dict(self) -> dict[str, Any]:
        return {"positions": self.records(), **self._about_the_model(self.settings)}


@dataclass(frozen=True)
class PairInteraction:
    #: The two QTL's numbers.
    pair: tuple[int, int]
    #: For all of their epistasis, given the rest of the model. None if it cannot be tested.
    lrt: float | None
    means: PairMeans | None = None


@dataclass(frozen=True, eq=False, repr=False)
class InteractionsResult(ModelResult):
    #: The strongest first.
    pairs: tuple[PairInteraction, ...]

    columns = ("qtl1", "qtl2", "lod", "lrt")

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for one in self.pairs:
            lod = None if one.lrt is None else one.lrt / LRT_PER_LOD
            yield (*one.pair, lod, one.lrt)

    def to_dict(self) -> dict[str, Any]:
        interactions = self.records()
        for record, one in zip(interactions, self.pairs, strict=True):
            record["means"] = one.means and _mean_records(one.means)
        return {"interactions": interactions, **self._about_the_model(self.fit.settings)}


def _mean_records(means: PairMeans) -> list[dict[str, Any]]:
    return [
        {"genotype1": first, "genotype2": second, "estimate": mean.estimate, "se": mean.se}
        for (first, _), row in zip(means.first, means.means, strict=True)
        for (second, _), mean in zip(means.second, row, strict=True)
    ]


@dataclass(frozen=True, eq=False, repr=False)
class PredictionsResult(ModelResult):
    individuals: tuple[str, ...]
    predictions: Predictions

    columns = ("id", "predicted", "sd", "measured")

    @property
    def predicted(self) -> str:
        """What the values are, such as "genotypic value"."""
        return self.fit.settings.model.prediction

    def rows(self) -> Iterator[tuple[Any, ...]]:
        found = self.predictions
        numbers = np.column_stack([found.values, found.spread, found.observed]).tolist()
        for name, values in zip(self.individuals, numbers, strict=True):
            yield (name, *map(number_or_none, values))

    def to_dict(self) -> dict[str, Any]:
        return {"individuals": self.records(), "prediction": self.predicted, **self._about_the_model(self.fit.settings)}
