"""The option of a covariate that interacts with the QTL, for the models that can have one."""

from dataclasses import dataclass
from typing import ClassVar

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import option
from qtldesk.engine.models.component_em import ComponentEm, NormalComponents
from qtldesk.engine.models.cross_model import CrossModel
from qtldesk.engine.models.trait_model import CurvePart, TraitModel

ADDITIVE_PART = "additive"
INTERACTION_PART = "interaction"


@dataclass(frozen=True, kw_only=True)
class MayInteract(CrossModel):
    #: For the permutations under an interacting number.
    component_em: ClassVar[type[ComponentEm]] = NormalComponents

    interacting: str | None = option(
        None,
        label="Interacting covariate",
        help="a covariate that also interacts with the QTL",
        metavar="NAME",
        phrase=lambda name: f"QTL × {name}",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.interacting is not None and self.interacting not in self.covariates:
            object.__setattr__(self, "covariates", (*self.covariates, self.interacting))

    @property
    def parts(self) -> tuple[CurvePart, ...]:
        name = self.interacting
        if name is None:
            return super().parts
        return (
            CurvePart(ADDITIVE_PART, "Additive", f"Tests for a QTL whose effect does not depend on {name}."),
            CurvePart(INTERACTION_PART, "Interaction", f"Tests whether a QTL’s effect depends on {name}."),
        )

    @property
    def whole(self) -> CurvePart:
        if self.interacting is None:
            return super().whole
        return CurvePart("", "Full", f"Tests for a QTL whose effect may depend on {self.interacting}.")


def interacting_in(model: TraitModel) -> str | None:
    """The name of its interacting covariate, if it has one."""
    return model.interacting if isinstance(model, MayInteract) else None


def refuse_interacting(model: TraitModel, analysis: str) -> None:
    """`analysis` begins the sentence."""
    if (name := interacting_in(model)) is not None:
        raise InputError(
            f"{analysis} cannot let a QTL's effect depend on “{name}”. Use it as an ordinary covariate here.",
            setting="interacting",
        )
