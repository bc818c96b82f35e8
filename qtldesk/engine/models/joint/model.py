"""The two joint models: a trait in all its environments, and several traits."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, replace
from typing import ClassVar, Self

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.options import fixed, option
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.references import Reference
from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.progeny import progeny_in_words, selfings_of
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.traits import field_book_of, has_plots
from qtldesk.engine.models.cross_model import GenotypeModel
from qtldesk.engine.models.field_book_options import FieldBookModel
from qtldesk.engine.models.haley_knott import HaleyKnott
from qtldesk.engine.models.joint.compound import Compound
from qtldesk.engine.models.joint.environments import environment_values
from qtldesk.engine.models.joint.likelihood import JointLikelihood
from qtldesk.engine.models.joint.unstructured import Unstructured
from qtldesk.engine.models.joint.values import Values
from qtldesk.engine.models.trait_model import CurvePart, M

_STRUCTURES: dict[str, type[JointLikelihood]] = {"unstructured": Unstructured, "compound": Compound}

#: Of the curve that tests for a difference between the environments.
INTERACTION_KEY = "interaction"


@dataclass(frozen=True, kw_only=True)
class JointModel(GenotypeModel, ABC):
    """Each line has several values, which are correlated, and a QTL has an effect on each."""

    is_joint = True
    only_scans_and_fits = True
    also_chosen_by = ("em", "hk")
    citation = Reference(
        "Knott and Haley 2000",
        "Knott SA, Haley CS (2000). Multitrait least squares for quantitative trait loci detection. Genetics "
        "156:899–911.",
    )
    #: Whether the values can be compared, so that a common and an average effect have a meaning.
    has_one_unit: ClassVar[bool]

    @abstractmethod
    def values(self, study: Study) -> Values: ...

    def likelihood(self, y: Floats, basis: Floats) -> JointLikelihood:
        return Unstructured(y, basis)

    def for_one_value(self) -> HaleyKnott:
        """The same regression, of a trait as it stands."""
        return self.converted(HaleyKnott).with_layout(Layout())


@dataclass(frozen=True, kw_only=True)
class AllEnvironments(JointModel):
    key = "environments"
    method = "environments"
    title = "All environments together"
    short_title = "all environments"
    hint = "All environments together also finds QTL whose effect changes with the environment."
    in_prose = "multivariate regression over all environments"
    needs = GenotypeModel.needs | {Capability.PLOTS}
    has_one_unit = True

    mean_over: str | None = fixed(None)
    #: None takes the field book's own.
    environment: str | None = option(
        None, label="Environment", help="scan the environments in this column jointly", metavar="C"
    )
    covariance: str = option(
        "unstructured",
        label="Covariance",
        help="of a line's values in the environments (default unstructured)",
        choices={"unstructured": "Unstructured", "compound": "Compound symmetry"},
        phrase=lambda _: "compound symmetry",
    )

    @classmethod
    def is_offered(cls, study: Study, trait: str) -> bool:
        return study.can(Capability.ENVIRONMENTS) and has_plots(study, trait)

    @property
    def parts(self) -> tuple[CurvePart, ...]:
        common = "Tests for one effect that is the same in every environment."
        if self.covariance == "unstructured":
            common += " It is no test of the average effect, and stays low where the effect varies much."
        return (
            CurvePart("main", "Common", common),
            CurvePart(INTERACTION_KEY, "Interaction", "Tests whether the effect differs between environments."),
        )

    @property
    def whole(self) -> CurvePart:
        return CurvePart("", "Joint", "Tests for a QTL with an effect in any of the environments.")

    def with_layout(self, layout: Layout) -> Self:
        return replace(self, **asdict(layout))

    def converted(self, kind: type[M]) -> M:
        """Replicates lie within environments, so a model of means must know those too."""
        model = super().converted(kind)
        if isinstance(model, FieldBookModel):
            return model.with_layout(replace(self.adjusted_for, environment=self.environment))
        return model

    def as_used_on(self, study: Study) -> Self:
        if self.environment is not None or study.plots is None:
            return self
        return replace(self, environment=study.plots.layout.environment)

    def values(self, study: Study) -> Values:
        environment = self.environment or field_book_of(study).layout.environment
        if environment is None:
            study.require(Capability.ENVIRONMENTS)
        values = environment_values(study, self.trait, replace(self.adjusted_for, environment=environment))
        if self.covariance == "compound":
            return values
        return replace(values, remedy="Compound symmetry has only one covariance, and needs far fewer lines.")

    def likelihood(self, y: Floats, basis: Floats) -> JointLikelihood:
        return _STRUCTURES[self.covariance](y, basis)


@dataclass(frozen=True, kw_only=True)
class SeveralTraits(JointModel):
    key = "traits"
    method = "traits"
    title = "Several traits together"
    short_title = "joint scan"
    hint = "Several traits together can find a QTL that is too weak in each of them alone."
    in_prose = "multivariate regression"
    has_one_unit = False

    with_traits: tuple[str, ...] = option(
        (),
        label="Together with",
        help="scan this trait jointly with the first; may be repeated",
        flag="with-trait",
        metavar="T",
        phrase=lambda names: f"together with {listing(names)}",
    )

    @classmethod
    def is_offered(cls, study: Study, trait: str) -> bool:
        return sum(not study.traits[name].describes_the_cross for name in study.numeric_traits) > 1

    @property
    def columns(self) -> tuple[str, ...]:
        return (*super().columns, *self.with_traits)

    @property
    def mapped_traits(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.trait, *self.with_traits)))

    def as_used_on(self, study: Study) -> Self:
        is_adjusted = any(name in study.traits and has_plots(study, name) for name in self.mapped_traits)
        return self if is_adjusted else super().as_used_on(study)

    def values(self, study: Study) -> Values:
        names = tuple(dict.fromkeys(study.trait(name).name for name in self.mapped_traits))
        if len(names) < 2:
            raise InputError(f"Choose the traits to scan together with “{names[0]}”.", setting="with_trait")
        _require_one_scale(study, names)
        columns = []
        warnings: list[str] = []
        for name in names:
            measured, notes = replace(self, trait=name).measured_in(study)
            sample = select_sample(measured, name, self.covariates, model_doubts=())
            columns.append(sample.y)
            # A line that lacks one trait still counts with the others.
            warnings += [*notes, *(one for one in sample.warnings if not notices_with(Code.LEFT_OUT, [one]))]
        return Values("trait", names, np.column_stack(columns), tuple(warnings), remedy="Choose fewer traits.")


def _require_one_scale(study: Study, names: tuple[str, ...]) -> None:
    """The traits share one D, whose dominance code depends on whether they are means of progeny."""
    first, *others = names
    for other in others:
        if selfings_of(study, other) != selfings_of(study, first):
            own, theirs = (progeny_in_words(study, study.traits[name].progeny_selfings) for name in (first, other))
            raise InputError(
                f"“{first}” was measured on {own} and “{other}” on {theirs}, so their dominance is on different "
                "scales, and they cannot be scanned together. Scan each by itself.",
                setting="with_trait",
            )
