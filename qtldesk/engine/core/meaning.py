"""What each parameter of a model stands for. Its printed name follows from that, and is never read back."""

from dataclasses import dataclass, replace
from enum import StrEnum

ADDITIVE = "additive"
DOMINANCE = "dominance"
#: The predictor of the two-part model that gives the log odds of being in the spike.
SPIKE = "spike"


@dataclass(frozen=True)
class Effect:
    """One column of Kao and Zeng's design matrix D."""

    #: `ADDITIVE` or `DOMINANCE`.
    kind: str
    #: The line, pair of lines, parent or group to which it belongs. Empty if the cross has one effect of this kind.
    of: str = ""

    @property
    def letter(self) -> str:
        return "a" if self.kind == ADDITIVE else "d"

    @property
    def name(self) -> str:
        """Such as a, d, a[male] or d[P1,P2]."""
        return _bracketed(self.letter, self.of)

    def is_among(self, choice: str) -> bool:
        """Whether a model has it whose effects are "full", "additive" or "dominance"."""
        return choice in ("full", self.kind)


A = Effect(ADDITIVE)
D = Effect(DOMINANCE)


class Role(StrEnum):
    POSITION = "position"
    EFFECT = "effect"
    #: The recombination fraction between a marker and a QTL.
    RECOMBINATION = "r"
    MEAN = "mean"
    #: Cofactors have this role too.
    COVARIATE = "covariate"
    RESIDUAL = "variance"
    # The further variances of outbred families.
    QTL_VARIANCE = "qtl-variance"
    LEFT = "left"
    RIGHT = "right"
    POLYGENIC = "polygenic"
    FAMILY = "family"


@dataclass(frozen=True)
class Meaning:
    role: Role
    #: The QTL to which it belongs, numbered from 1. An interaction has several, each with one of the `effects`.
    qtl: tuple[int, ...] = ()
    effects: tuple[Effect, ...] = ()
    #: The family, group or genotype of a mean or variance; or a covariate's whole name.
    of: str = ""
    #: Where a model has several linear predictors, the one to which it belongs. The first has no name.
    predictor: str = ""

    @classmethod
    def effect(cls, qtl: int, effect: Effect) -> "Meaning":
        return cls(Role.EFFECT, (qtl,), (effect,))

    @classmethod
    def position(cls, qtl: int) -> "Meaning":
        return cls(Role.POSITION, (qtl,))

    @classmethod
    def covariate(cls, name: str) -> "Meaning":
        return cls(Role.COVARIATE, of=name)

    @property
    def name(self) -> str:
        """Such as Q1.position, Q1.a:Q2.d, mean[male], Q1.a[spike] or variance."""
        return _bracketed(self._name_within_predictor, self.predictor)

    def within(self, predictor: str) -> "Meaning":
        return replace(self, predictor=predictor)

    @property
    def _name_within_predictor(self) -> str:
        if self.role is Role.COVARIATE:
            return self.of
        if self.role is Role.EFFECT:
            return ":".join(f"Q{qtl}.{effect.name}" for qtl, effect in zip(self.qtl, self.effects, strict=True))
        if self.role is Role.POSITION:
            return f"Q{self.qtl[0]}.position"
        if self.role is Role.QTL_VARIANCE:
            return f"Q{self.qtl[0]}.variance"
        return _bracketed(self.role.value, self.of)


def _bracketed(name: str, owner: str) -> str:
    return f"{name}[{owner}]" if owner else name
