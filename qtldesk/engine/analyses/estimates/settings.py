"""What the user chooses for a fit. QTL are numbered from 1, in the order given."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from qtldesk.engine.analyses.scan.settings import require_step
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import Listed, option
from qtldesk.engine.models.trait_model import TraitModel

MOST_QTL = 24


@dataclass(frozen=True)
class Locus:
    chromosome: str
    position: float

    def __post_init__(self) -> None:
        if not math.isfinite(self.position):
            raise InputError(f"A position must be a number of cM, not {self.position}.")

    def __str__(self) -> str:
        return f"{self.chromosome}@{self.position:.10g}"

    @classmethod
    def parse(cls, text: str) -> "Locus":
        chromosome, _, position = text.rpartition("@")
        with suppress(ValueError):
            if chromosome:
                return cls(chromosome, float(position))
        raise InputError(f"“{text}” is not a chromosome and a position, such as 5@28.")


@dataclass(frozen=True)
class Interaction:
    """Epistasis among some QTL. `effects` has a letter for each of them, such as "ad"; empty takes all products."""

    qtl: tuple[int, ...]
    effects: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(set(self.qtl)) != len(self.qtl) or len(self.qtl) < 2:
            raise InputError(f"An interaction joins two or more different QTL, not {self}.")

    def __str__(self) -> str:
        return ":".join(map(str, self.qtl)) + ("=" + ",".join(self.effects) if self.effects else "")

    @classmethod
    def parse(cls, text: str) -> "Interaction":
        numbers, _, effects = text.partition("=")
        if not all(number.strip().isdecimal() for number in numbers.split(":")):
            raise InputError(f"“{text}” is not an interaction, such as 1:2 or 1:2=aa,dd.")
        return cls(tuple(map(int, numbers.split(":"))), tuple(filter(None, effects.split(","))))


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    model: TraitModel
    qtl: tuple[Locus, ...] = option(
        label="QTL", help="where to start; repeat it for more QTL", metavar="CHR@CM", listed=Listed.SPACES
    )
    epistasis: tuple[Interaction, ...] = option(
        (),
        label="Interactions",
        help="QTL that interact: 1:2 or 1:2:3, or 1:2=aa,dd for some terms",
        metavar="1:2",
        listed=Listed.SPACES,
    )
    #: The positions are known constants, and are not among the parameters.
    fixed: bool = option(False, label="Hold the positions", help="treat the positions as known")
    step: float = option(1.0, label="Step", help="of the curve that gives the intervals", metavar="CM")

    def __post_init__(self) -> None:
        require_step(self.step)
        if len(self.qtl) > MOST_QTL:
            raise InputError(f"A model can have at most {MOST_QTL} QTL, not {len(self.qtl)}.")
        for interaction in self.epistasis:
            if not all(1 <= number <= len(self.qtl) for number in interaction.qtl):
                raise InputError(
                    f"The interaction {interaction} names a QTL that is not among the {len(self.qtl)} given."
                )

    def interaction(self, numbers: tuple[int, ...]) -> Interaction | None:
        return next((one for one in self.epistasis if set(one.qtl) == set(numbers)), None)

    def with_interaction(self, numbers: tuple[int, ...], effects: tuple[str, ...] | None) -> "FitSettings":
        """With None, without it."""
        others = tuple(one for one in self.epistasis if set(one.qtl) != set(numbers))
        return replace(self, epistasis=others if effects is None else (*others, Interaction(numbers, effects)))

    def with_qtl(self, locus: Locus) -> "FitSettings":
        return replace(self, qtl=(*self.qtl, locus))

    def moved(self, number: int, position: float) -> "FitSettings":
        return replace(
            self,
            qtl=tuple(replace(one, position=position) if k == number else one for k, one in enumerate(self.qtl, 1)),
        )

    def without_qtl(self, number: int) -> "FitSettings":
        """Its interactions go too, and later QTL are renumbered."""
        kept = (one for one in self.epistasis if number not in one.qtl)
        epistasis = tuple(replace(one, qtl=tuple(k - (k > number) for k in one.qtl)) for one in kept)
        return replace(self, qtl=self.qtl[: number - 1] + self.qtl[number:], epistasis=epistasis)
