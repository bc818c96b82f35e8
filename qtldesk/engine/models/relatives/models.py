"""The models for outbred families: relatives who share more genes at a QTL are more alike."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import option
from qtldesk.engine.core.references import Reference
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.relatives.random_model import RandomModel
from qtldesk.engine.models.relatives.sib_differences import SibDifferences
from qtldesk.engine.models.relatives.statistic import SharingStatistic
from qtldesk.engine.models.relatives.variance_ratio import VarianceRatio
from qtldesk.engine.models.trait_model import TraitModel


@dataclass(frozen=True, kw_only=True)
class SharingModel(TraitModel, ABC):
    needs = frozenset({Capability.MAP, Capability.RELATIVES})
    reports_effects = True

    #: The regression's curve does not depend on it, but the traits that are simulated for its threshold do.
    family_environment: bool = option(
        False,
        label="Common family environment",
        help="outbred families: a variance that each family shares",
        phrase=lambda _: "family environment",
    )

    @abstractmethod
    def bind(self, study: Study) -> SharingStatistic:
        """Its statistic for this study's relatives."""

    def for_fit(self) -> "VarianceComponents":
        return self.converted(VarianceComponents)


@dataclass(frozen=True, kw_only=True)
class VarianceComponents(SharingModel):
    key = "vc"
    method = "vc"
    title = "Variance components"
    short_title = "variance components"
    hint = "Variance components use all relatives and all of the data."
    in_prose = "maximum-likelihood variance components"
    citation = Reference(
        "Xu and Atchley 1995",
        "Xu S, Atchley WR (1995). A random model approach to interval mapping of quantitative trait loci. Genetics "
        "141:1189–1197.",
    )

    next_markers: bool = option(
        False,
        label="Allow for linked QTL",
        help="outbred families: allow for QTL beyond the next markers",
        phrase=lambda _: "next markers",
    )

    def bind(self, study: Study) -> VarianceRatio:
        return VarianceRatio(
            RandomModel(study, self, family_environment=self.family_environment, next_markers=self.next_markers)
        )


@dataclass(frozen=True, kw_only=True)
class SibRegression(SharingModel):
    key = "regression"
    method = "regression"
    title = "Sib-pair regression"
    short_title = "sib-pair regression"
    hint = "The regression uses only the differences between full sibs, and has less power."
    in_prose = "sib-pair regression"
    citation = Reference(
        "Fulker and Cardon 1994",
        "Fulker DW, Cardon LR (1994). A sib-pair approach to interval mapping of quantitative trait loci. American "
        "Journal of Human Genetics 54:1092–1103.",
    )
    curve_is_likelihood = False

    def bind(self, study: Study) -> SibDifferences:
        return SibDifferences(RandomModel(study, self, family_environment=self.family_environment, next_markers=False))


def bound_to(study: Study, model: TraitModel) -> SharingStatistic:
    """For the model in a set of settings, which could be a cross's."""
    if not isinstance(model, SharingModel):
        raise InputError(f"The method {model.method} does not fit this data ({study.population.title}).")
    return model.bind(study)
