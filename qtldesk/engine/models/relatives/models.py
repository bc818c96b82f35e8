"""The models for outbred families: relatives who share more genes at a QTL are more alike."""

from dataclasses import dataclass

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.options import option
from qtldesk.engine.core.references import Reference
from qtldesk.engine.models.trait_model import TraitModel


@dataclass(frozen=True, kw_only=True)
class SharingModel(TraitModel):
    needs = frozenset({Capability.MAP, Capability.RELATIVES})
    reports_effects = True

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
    citation = Reference("Xu and Atchley 1995", "Xu S, Atchley WR (1995). Genetics 141:1189–1197.")

    family_environment: bool = option(
        False,
        label="Common family environment",
        help="outbred families: a variance that each family shares",
        phrase=lambda _: "family environment",
    )
    next_markers: bool = option(
        False,
        label="Allow for linked QTL",
        help="outbred families: allow for QTL beyond the next markers",
        phrase=lambda _: "next markers",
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
        "Fulker and Cardon 1994", "Fulker DW, Cardon LR (1994). American Journal of Human Genetics 54:1092–1103."
    )
    curve_is_likelihood = False
