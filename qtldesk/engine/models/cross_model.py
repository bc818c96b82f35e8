"""What the models for crosses of inbred lines share. Each individual has one of a few genotypes at a QTL.

A model says how to `bind` a trait to its null model and mixture. Scans, permutations and fits then follow from the one
EM. A model with a quicker way to its curve overrides `scan` and `statistics`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import ClassVar, NamedTuple

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import option
from qtldesk.engine.core.prose import significant
from qtldesk.engine.core.run import Run, at_once
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.field_book_options import FieldBookModel
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.statistic import GeneralEm, Statistic
from qtldesk.engine.models.trait_model import TraitModel

_EFFECTS = {"full": "Additive and dominance", "additive": "Additive only", "dominance": "Dominance only"}


class CofactorChoice(NamedTuple):
    """The markers that stand in for other QTL: those that are named, or else how many to select."""

    markers: tuple[str, ...] = ()
    to_select: int = 0
    dominance: bool = False
    #: In cM from the flanking markers.
    window: float = 0.0


class BlockScan(NamedTuple):
    """At each position of a block."""

    lrt: Floats
    #: (positions, effects).
    effects: Floats
    converged: Bools
    #: The model fits the trait exactly.
    collapsed: Bools
    #: The LRT of each of the model's `parts`, by its key.
    parts: Mapping[str, Floats] = MappingProxyType({})


@dataclass(frozen=True, kw_only=True)
class GenotypeModel(FieldBookModel):
    """The options that say which genotypes and effects a QTL has."""

    needs = frozenset({Capability.MAP, Capability.GENOTYPES})

    effects: str = option(
        "full",
        label="Effects",
        help="an F2's effects (default full)",
        choices=_EFFECTS,
        shown_with=Capability.DOMINANCE,
        phrase=lambda effects: f"{effects} only",
    )
    error_prob: float = option(
        1e-4,
        label="Error rate",
        help="the genotyping error rate (default 0.0001)",
        metavar="P",
        phrase=lambda rate: f"error rate {rate:g}",
        is_tuning=True,
    )
    alleles: str = option(
        "shared",
        label="Alleles",
        help="with several lines: whether families share effects (default shared)",
        choices={"shared": "Share each line's effect", "separate": "Have effects of their own"},
        shown_with=Capability.LINES,
        phrase=lambda _: "effects by family",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.error_prob < 0.5:
            raise InputError(f"The genotyping error rate must be from 0 to below 0.5, not {self.error_prob}.")

    @property
    def idle_options(self) -> tuple[str, ...]:
        # The papers' tables take every call as right.
        return ("error_prob",) if self.probabilities == "flanking" else ()

    def check(self, study: Study) -> None:
        super().check(study)
        if self.alleles == "separate" and not study.can(Capability.LINES):
            raise InputError("Separate effects for each family need crosses among several lines.", setting="alleles")


@dataclass(frozen=True, kw_only=True)
class CrossModel(GenotypeModel, ABC):
    #: Whether it can test two positions together.
    scans_pairs: ClassVar[bool] = True
    #: Whether it can search for a model with several QTL.
    searches: ClassVar[bool] = True

    @property
    def algorithm(self) -> str:
        """How the M step is taken."""
        return "em"

    @property
    def cofactor_choice(self) -> CofactorChoice:
        return CofactorChoice()

    def weights(self, study: Study, rows: Ints, covariates: Floats) -> tuple[Floats | None, list[str]]:
        """For all individuals of the study, or None if they are equal; and what to say about them."""
        return None, []

    def doubts(self, study: Study) -> list[str]:
        """What to say where the trait does not suit this model."""
        return []

    def most_effects(self, y: Floats) -> int | None:
        """How many QTL effects a search may fit to these values, if the model has a limit of its own."""
        return None

    @abstractmethod
    def bind(
        self, groups: Segregation, y: Floats, columns: Columns, weights: Floats | None, design: Floats | None = None
    ) -> Regression:
        """The arrays are in the order of the groups' rows. `design` takes the place of the groups' own D."""

    def scan(self, groups: Segregation, regression: Regression, prior: Floats) -> BlockScan:
        solution = regression.maximise(prior, self.algorithm)
        effects = regression.natural(solution.parameters)[:, : regression.mixture.effect_count]
        return BlockScan(regression.lrt(solution.loglik), effects, solution.converged, solution.collapsed)

    def statistics(self, *, weighted: bool) -> Run[Callable[[Segregation], Statistic]]:
        """What makes its statistic for thousands of data sets. It is a run, since it may have to be compiled."""
        return at_once(partial(GeneralEm, bind=self.bind, algorithm=self.algorithm))

    def scores(self, y: Floats) -> Floats:
        """The values on which linked peaks are told apart, by regression."""
        return y

    def responses(self, y: Floats) -> list[Floats]:
        """The same for each of its predictors. NaN marks an individual who has no part in one."""
        return [self.scores(y)]

    def settled(self, study: Study) -> "CrossModel":
        """With what it would find in a sample found from the whole trait, so that all samples agree on it."""
        return self

    def event(self, study: Study) -> str:
        """Where it gives the chance of something, a clause for that, such as "survived is 1"."""
        return ""

    def event_is_high(self, study: Study) -> bool:
        """Whether a higher chance of that raises the trait."""
        return True

    @property
    def average(self) -> str:
        """What kind of average its genotypes' means are."""
        return "mean"

    def comparison(self, high: str, low: str, means: tuple[float, float]) -> str:
        """A clause on two genotypes' means, the higher first."""
        return f"{high} individuals average {significant(means[0] - means[1])} more than {low}"


def as_cross_model(model: TraitModel, study: Study) -> CrossModel:
    """For an analysis that needs QTL genotypes."""
    study.require(Capability.GENOTYPES)
    if model.is_joint:
        raise InputError(
            f"This analysis takes one value for each line, so it cannot be made with “{model.title}”. That method "
            "has scans, thresholds, fits and Find all QTL."
        )
    if model.has_kinship:
        raise InputError(
            "This analysis cannot allow for kinship. Scans, thresholds, fits and Find all QTL can. To make it without, "
            "choose another method."
        )
    if not isinstance(model, CrossModel):
        raise InputError(f"The method {model.method} does not fit this data ({study.population.title}).")
    return model.settled(study)
