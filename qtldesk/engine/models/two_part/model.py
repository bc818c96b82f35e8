"""Interval mapping for a trait with a spike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.options import option
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.references import Reference
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.shapes import heap_of, shape_of
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.binary.compiled import OUTCOME_KERNEL
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.cross_model import BlockScan, CrossModel
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.statistic import Batch, Statistic
from qtldesk.engine.models.trait_model import CurvePart
from qtldesk.engine.models.two_part.regression import Divided, TwoPartRegression
from qtldesk.engine.models.two_part.scales import SCALES, fitting_scale
from qtldesk.engine.models.two_part.statistic import CompiledTwoPart

# With fewer different values outside the spike, a mixture can put a genotype on each and fit them exactly.
_LEAST_OTHER_VALUES = 5
_LEAST_IN_SPIKE = 2
# The rest are counts or scores, and not a measurement, if one value holds more than this share of them.
_MOST_TIED = 0.2
# So few values say too little about a mean and a variance to be worth a part of their own.
_FEW_OTHERS = 20


@dataclass(frozen=True, kw_only=True)
class TwoPart(CrossModel):
    key = "two-part"
    method = "em"
    trait_model = "two-part"
    title = "Two-part trait"
    short_title = "two-part"
    hint = (
        "The two-part model suits a trait in which many individuals share one value, such as the survivors or the "
        "zeros. It tests both the chance of that value and the mean of the others."
    )
    in_prose = "two-part interval mapping"
    citation = Reference(
        "Broman 2003",
        "Broman KW (2003). Mapping quantitative trait loci in the case of a spike in the phenotype distribution. "
        "Genetics 163:1169–1175.",
    )
    scans_pairs = False
    # Each QTL has effects on both parts, so the wide models that a search passes through have too many to be fitted.
    searches = False
    options_of_the_trait = ("spike", "rest")
    prediction = "expected value"

    #: None is the trait's most common value.
    spike: float | None = option(
        None,
        label="Spike at",
        help="two-part: the value that many individuals share (default: the most common one)",
        metavar="VALUE",
        phrase=lambda value: f"spike at {value:g}",
    )
    rest: str = option(
        "measured",
        label="The other values",
        help="two-part: the scale of the values outside the spike (default measured)",
        choices={"measured": "As measured", "log": "As logarithms", "scores": "As normal scores"},
        phrase=lambda scale: f"the rest as {SCALES[scale].name}",
    )

    @property
    def effect_unit(self) -> str:
        return SCALES[self.rest].unit

    @property
    def parts(self) -> tuple[CurvePart, ...]:
        return (
            CurvePart("p", "Spike", "Tests whether the chance of being in the spike depends on the genotype."),
            CurvePart("mu", "The rest", "Tests whether the mean of those outside the spike depends on the genotype."),
        )

    @property
    def whole(self) -> CurvePart:
        return CurvePart("", "Both parts", "Tests for a QTL that acts on either part, or on both.")

    @classmethod
    def suits(cls, trait: Trait) -> bool:
        values = trait.values[trait.known]
        return trait.is_numeric and heap_of(values) is not None and len(np.unique(values)) > _LEAST_OTHER_VALUES

    @classmethod
    def is_made_for(cls, trait: Trait) -> bool:
        values = trait.values[trait.known]
        spike = shape_of(values).spike
        if spike is None or not cls.suits(trait):
            return False
        others = values[values != spike.value]
        return len(others) >= _FEW_OTHERS and not _is_tied(others)

    def fitted_to(self, study: Study) -> "TwoPart":
        values = _known(study, self.trait)
        return replace(self, rest=fitting_scale(values[values != self._spike_in(values)]))

    def settled(self, study: Study) -> "TwoPart":
        values = _known(study, self.trait)
        return replace(self, spike=self._spike_in(values)) if self.spike is not None or heap_of(values) else self

    def _spike_in(self, values: Floats) -> float:
        distinct, counts = np.unique(values, return_counts=True)
        if self.spike is None:
            return float(distinct[counts.argmax()])
        # A value may be stated as it was printed, to six digits.
        is_meant = np.isclose(distinct, self.spike, rtol=1e-5, atol=0)
        return float(distinct[(counts * is_meant).argmax()]) if is_meant.any() else self.spike

    def check(self, study: Study) -> None:
        super().check(study)
        values = _known(study, self.trait)
        if not len(values):
            return  # choosing the sample says so
        spike = self._spike_in(values)
        others = values[values != spike]
        kinds = len(np.unique(others))
        if not study.trait(self.trait).is_numeric or kinds < _LEAST_OTHER_VALUES:
            remedy = {0: "", 1: " Use the binary model."}.get(kinds, " Use the rank-based scan.")
            raise InputError(
                f"The two-part model needs a spike and a spread of other values, and “{self.trait}” has only "
                f"{counted(len(np.unique(values)), 'value')} in all.{remedy}",
                setting="trait_model",
            )
        if self.spike is None and heap_of(values) is None:
            raise InputError(
                f"The two-part model needs a spike, and no value of “{self.trait}” is much more common than the "
                "others. Use the normal model, or state the value of the spike.",
                setting="spike",
            )
        if len(values) - len(others) < _LEAST_IN_SPIKE:
            found = counted(len(values) - len(others), "individual")
            raise InputError(f"“{self.trait}” is {spike:g} in {found}, which is no spike.", setting="spike")
        if self.rest == "log" and others.min() <= 0:
            raise InputError(
                f"“{self.trait}” has values of 0 or less outside its spike, which have no logarithm. "
                "Use normal scores.",
                setting="rest",
            )

    def doubts(self, study: Study) -> list[str]:
        values = _known(study, self.trait)
        if not len(values):
            return []
        spike = self._spike_in(values)
        others = values[values != spike]
        doubts = []
        if _is_tied(others):
            doubts.append(
                f"Outside its spike “{self.trait}” has many equal values, which the two-part model can mistake for "
                "QTL. The rank-based scan does not."
            )
        elif self.rest == "measured" and (scale := fitting_scale(others)) != self.rest:
            sentence = (
                f"Outside its spike “{self.trait}” has a long tail, which can raise false peaks and with them the "
                f"threshold. The other values are better taken as {SCALES[scale].name}."
            )
            doubts.append(Notice(sentence, Code.SCALE_OF_THE_REST, scale=scale))
        return doubts

    def event(self, study: Study) -> str:
        return f"{self.trait} is {self._spike_in(_known(study, self.trait)):g}"

    def event_is_high(self, study: Study) -> bool:
        values = _known(study, self.trait)
        return bool(self._spike_in(values) > values.mean())

    @property
    def average(self) -> str:
        return SCALES[self.rest].average

    @property
    def mean_title(self) -> str:
        return f"{self.trait} outside the spike"

    def why_chosen(self, study: Study) -> str:
        values = _known(study, self.trait)
        spike = self._spike_in(values)
        scale = f", taken as {SCALES[self.rest].name}" if self.effect_unit else ""
        return (
            f"“{self.trait}” is exactly {spike:g} in {np.mean(values == spike):.0%} of individuals, so the two-part "
            f"model was chosen: it maps both the chance of that value (the spike) and the size of the others{scale}."
        )

    def divide(self, y: Floats) -> Divided:
        spike = self._spike_in(y) if self.spike is None else self.spike
        return Divided(spike, y == spike, SCALES[self.rest](y[y != spike]))

    def bind(
        self, groups: Segregation, y: Floats, columns: Columns, weights: Floats | None, design: Floats | None = None
    ) -> TwoPartRegression:
        design = groups.design if design is None else design
        return TwoPartRegression(self.trait, y, self.divide(y), columns, design, groups.sizes)

    def scan(self, groups: Segregation, regression: Regression, prior: Floats) -> BlockScan:
        assert isinstance(regression, TwoPartRegression)
        found = super().scan(groups, regression, prior)
        of_spike, of_rest = regression.lrt_of_parts(prior, found.lrt)
        return found._replace(parts={"p": of_spike, "mu": of_rest})

    def statistics(self, *, weighted: bool) -> Run[Callable[[Segregation], Statistic]]:
        kernel = yield from load(OUTCOME_KERNEL)
        if kernel is None:
            return partial(_GeneralTwoPart, model=self)
        return partial(CompiledTwoPart, kernel=kernel, divide=self.divide)

    def responses(self, y: Floats) -> list[Floats]:
        divided = self.divide(y)
        return [divided.rest, divided.in_spike.astype(float)]


class _GeneralTwoPart(Statistic):
    """Each data set gets its own null model, and a scan."""

    def __init__(self, groups: Segregation, model: TwoPart) -> None:
        super().__init__(groups)
        self._model = model

    def _curves(self, block: Floats, batch: Batch) -> Floats:
        """(curves, positions, sets)."""
        curves = []
        for y, covariates in zip(batch.y, batch.columns, strict=True):
            columns = self.groups.means + Columns.of_covariates([""] * len(covariates), covariates.T)
            found = self._model.scan(self.groups, self._model.bind(self.groups, y, columns, None), block)
            curves.append([found.lrt, *found.parts.values()])
        return np.array(curves).transpose(1, 2, 0)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return self._curves(block, batch)[0]

    def highest_of_each(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        return self._curves(block, batch).max(axis=1)


def _known(study: Study, name: str) -> Floats:
    trait = study.trait(name)
    return trait.values[trait.known]


def _is_tied(values: Floats) -> bool:
    most = int(np.unique(values, return_counts=True)[1].max())
    return most > max(_MOST_TIED * len(values), _LEAST_IN_SPIKE)
