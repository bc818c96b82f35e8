"""Interval mapping and composite interval mapping: the normal mixture, by EM or ECM."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import Listed, fixed, option
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.references import Reference
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation, consecutive_slices
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.cross_model import CofactorChoice
from qtldesk.engine.models.interacting import MayInteract, refuse_interacting
from qtldesk.engine.models.normal.compiled import NORMAL_KERNEL
from qtldesk.engine.models.normal.model import QuantitativeModel
from qtldesk.engine.models.normal.statistic import CompiledEm
from qtldesk.engine.models.statistic import Statistic

DEFAULT_COFACTORS = 3
_LEAST_FOR_A_VARIANCE = 8


@dataclass(frozen=True, kw_only=True)
class IntervalMapping(MayInteract, QuantitativeModel):
    key = "em"
    method = "em"
    title = "Interval mapping"
    short_title = "interval"
    hint = "Interval mapping tests each position on its own."
    in_prose = "interval mapping"
    citation = Reference(
        "Lander and Botstein 1989",
        "Lander ES, Botstein D (1989). Mapping Mendelian factors underlying quantitative traits using RFLP linkage "
        "maps. Genetics 121:185–199.",
    )
    assumes_normal = True

    algorithm: str = option(
        "em",
        label="Algorithm",
        help="default em",
        choices={"em": "EM", "ecm": "ECM"},
        phrase=str.upper,
        is_tuning=True,
    )
    variances: str = option(
        "common",
        label="Variances",
        help="with several lines: one residual variance, or one for each family",
        choices={"common": "One residual variance", "family": "A variance for each family"},
        shown_with=Capability.LINES,
        phrase=lambda _: "variance by family",
    )

    def check(self, study: Study) -> None:
        super().check(study)
        if self.variances == "family" and not study.can(Capability.LINES):
            raise InputError("A variance for each family needs crosses among several lines.", setting="variances")
        if self.variances == "family":
            refuse_interacting(self, "A model with a variance for each family")

    def _own_variances(self, groups: Segregation, y: Floats) -> list[str]:
        if self.variances == "common":
            return []
        for family, members in zip(groups.families, consecutive_slices(groups.sizes), strict=True):
            if len(np.unique(y[members])) < _LEAST_FOR_A_VARIANCE:
                raise InputError(
                    f"Family {family.name} has fewer than {_LEAST_FOR_A_VARIANCE} different values of "
                    f"“{self.trait}”, too few for a variance of its own. Use one variance, or exclude it."
                )
        return [family.name for family in groups.families]

    def statistics(self, *, weighted: bool) -> Run[Callable[[Segregation], Statistic]]:
        if self.algorithm == "em" and self.variances == "common":
            kernel = yield from load(NORMAL_KERNEL)
            if kernel is not None:
                return partial(CompiledEm, kernel=kernel)
        return (yield from super().statistics(weighted=weighted))


@dataclass(frozen=True, kw_only=True)
class CompositeMapping(IntervalMapping):
    key = "cim"
    method = "cim"
    title = "Composite interval mapping"
    short_title = "composite"
    hint = "Composite interval mapping allows for other QTL, which helps when there are several."
    in_prose = "composite interval mapping"
    citation = Reference(
        "Zeng 1994",
        "Zeng ZB (1994). Precision mapping of quantitative trait loci. Genetics 136:1457–1468.",
    )
    scans_pairs = False

    # Cofactors have one effect in everyone, so they would leave other QTL's interactions to pass for this one's.
    interacting: str | None = fixed(None)
    cofactors: tuple[str, ...] = option(
        (),
        label="Cofactors",
        help="a named cofactor",
        flag="cofactor",
        metavar="MARKER",
        listed=Listed.SPACES,
        phrase=lambda markers: f"cofactors {listing(markers, most=2)}",
    )
    #: None becomes 0 where the cofactors are named, and otherwise `DEFAULT_COFACTORS`.
    cofactor_count: int | None = option(
        None,
        label="Cofactors",
        help="select this many cofactors",
        flag="cofactors",
        metavar="N",
        phrase=lambda count: counted(count, "cofactor") if count else "",
    )
    cofactor_dominance: bool = option(
        False,
        label="Cofactors have dominance too",
        help="give cofactors a dominance term too",
        shown_with=Capability.DOMINANCE,
        phrase=lambda _: "with dominance",
        is_tuning=True,
    )
    window: float = option(
        10.0,
        label="Window",
        help="drop cofactors this near the flanking markers (default 10)",
        metavar="CM",
        phrase=lambda window: f"{window:g} cM window",
        is_tuning=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cofactor_count is None:
            object.__setattr__(self, "cofactor_count", 0 if self.cofactors else DEFAULT_COFACTORS)
        elif self.cofactor_count < 0:
            raise InputError(f"The number of cofactors must be 0 or more, not {self.cofactor_count}.")
        elif self.cofactors and self.cofactor_count:
            raise InputError("Either name the cofactors or give their number, not both.")
        if not self.window >= 0:
            raise InputError(f"The window must be 0 cM or more, not {self.window}.")

    @property
    def cofactor_choice(self) -> CofactorChoice:
        named = tuple(dict.fromkeys(self.cofactors))
        return CofactorChoice(named, self.cofactor_count or 0, self.cofactor_dominance, self.window)

    @property
    def is_composite(self) -> bool:
        return bool(self.cofactors or self.cofactor_count)

    def without_cofactors(self) -> IntervalMapping:
        return self.converted(IntervalMapping)

    def with_cofactors(self, markers: tuple[str, ...]) -> "CompositeMapping":
        return replace(self, cofactors=markers, cofactor_count=0)
