"""How a population was bred from the F1 of two inbred lines, and the breeders' name for that."""

import re
from dataclasses import dataclass
from enum import StrEnum

from qtldesk.engine.core.errors import InputError

MOST_BACKCROSSES = 10
MOST_SELFINGS = 19
MOST_GENERATIONS = 100

#: The name of an advanced intercross, without its number of generations.
INTERCROSS = "ail"
#: Ends the name of a cross whose recurrent parent is the second.
TO_SECOND = "-to-second"
#: Ends a name that insists on the first. With neither ending, the recurrent parent is left to the calls.
TO_FIRST = "-to-first"

_NO_RECURRENT_PARENT = "Only a population that was backcrossed has a recurrent parent."
_NAME = re.compile(
    r"(?:bc(?P<bc>\d{1,3})?)?(?:f(?P<f>\d{1,3}))?(?::f?(?P<progeny>\d{1,3})|(?P<ending>dh|ril|riself))?", re.ASCII
)
_INTERCROSS_NAME = re.compile(rf"{INTERCROSS}f?(\d{{1,4}})", re.ASCII)


class Ending(StrEnum):
    """What made the lines homozygous, if anything did. The values end a cross's name."""

    NONE = ""
    DOUBLED = "dh"
    #: Selfing until no heterozygote is left.
    FIXED = "ril"


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """Backcrosses, then selfings, then an ending; or else random mating. Each line has F1 gametes of its own.

    An F5 is `Scheme(selfings=4)`, a BC1F3 `Scheme(backcrosses=1, selfings=2)`, an F2:3
    `Scheme(selfings=1, progeny_selfings=1)` and an advanced intercross F8 `Scheme(intercrosses=7)`.
    """

    backcrosses: int = 0
    to_second_parent: bool = False
    selfings: int = 0
    ending: Ending = Ending.NONE
    #: The rounds of random mating, of which the first gives the F2.
    intercrosses: int = 0
    #: Where the traits are the means of each typed plant's selfed progeny: the selfings from the plant to those.
    progeny_selfings: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.backcrosses <= MOST_BACKCROSSES:
            raise InputError(f"A population can have up to {MOST_BACKCROSSES} backcrosses, not {self.backcrosses}.")
        if not (0 <= self.selfings <= MOST_SELFINGS and 0 <= self.progeny_selfings <= MOST_SELFINGS):
            raise InputError(f"Selfed generations run up to F{MOST_SELFINGS + 1}. Later ones are inbred lines.")
        if not 0 <= self.intercrosses < MOST_GENERATIONS:
            raise _generations_error(self.intercrosses + 1)
        is_inbred_or_backcrossed = bool(self.backcrosses or self.selfings or self.ending)
        if not is_inbred_or_backcrossed and not self.intercrosses:
            raise InputError("An F1 does not segregate. The first generations that do are the F2 and the BC1.")
        if self.intercrosses and (is_inbred_or_backcrossed or self.progeny_selfings):
            raise InputError("An advanced intercross that was then backcrossed or selfed is not modelled.")
        if self.to_second_parent and not self.backcrosses:
            raise InputError(_NO_RECURRENT_PARENT)
        if self.ending and self.progeny_selfings:
            raise InputError("A homozygous line's progeny are like itself, so they need not be declared.")

    @classmethod
    def intercross(cls, generations: int) -> "Scheme":
        """The advanced intercross F<generations>."""
        if generations < 2:
            raise _generations_error(generations)
        return cls(intercrosses=generations - 1)

    @classmethod
    def parse(cls, name: str) -> "Scheme | None":
        """From a name such as "F5", "bc2f4", "BC1 DH", "f2:3" or "ail8". None if it has no such form."""
        plain = name.casefold().strip()
        to_second_parent = plain.endswith(TO_SECOND)
        is_directed = states_recurrent_parent(plain)
        plain = plain.removesuffix(TO_SECOND if to_second_parent else TO_FIRST)
        plain = re.sub(r"(?<!\d)[\s_-]+|[\s_-]+(?!\d)", "", plain)
        if not is_directed and (found := _INTERCROSS_NAME.fullmatch(plain)):
            return cls.intercross(int(found[1]))
        found = _NAME.fullmatch(plain)
        # "ril" alone does not say whether the lines were selfed or sib-mated.
        if found is None or plain in ("", "ril"):
            return None
        filial = int(found["f"] or 1)
        backcrosses = int(found["bc"] or 1) if plain.startswith("bc") else 0
        if filial == 0 or (plain.startswith("bc") and backcrosses == 0):
            return None
        if is_directed and not backcrosses:
            raise InputError(_NO_RECURRENT_PARENT)
        measured = int(found["progeny"] or filial)
        if found["progeny"] and measured <= filial:
            raise InputError(f"In “{name}” the progeny must be of a later generation than the plants, as in F2:3.")
        return cls(
            backcrosses=backcrosses,
            to_second_parent=to_second_parent,
            selfings=filial - 1,
            ending=Ending.FIXED if found["ending"] == "riself" else Ending(found["ending"] or ""),
            progeny_selfings=measured - filial,
        )

    @property
    def generation(self) -> int:
        """The typed individuals' number after the F."""
        return 1 + self.selfings + self.intercrosses

    @property
    def is_selfing(self) -> bool:
        """Whether it needs a species that can be selfed. An F2 can also come from two F1 mated."""
        is_f2 = self.selfings == 1 and not self.backcrosses
        return bool(self.ending or self.progeny_selfings or (self.selfings and not is_f2))

    @property
    def can_have_sister_lines(self) -> bool:
        """Whether a line comes from one plant after the F1, which other lines may share."""
        generations = self.backcrosses + self.selfings + bool(self.ending)
        return generations > 1 or self.ending is Ending.FIXED

    @property
    def label(self) -> str:
        """As breeders write it: "F5", "BC2F4", "BC1 DH" or "F2:3"."""
        text = f"BC{self.backcrosses}" if self.backcrosses else ""
        if self.generation > 1 or self.progeny_selfings:
            text += f"F{self.generation}"
        if self.progeny_selfings:
            text += f":{self.generation + self.progeny_selfings}"
        return f"{text} {self.ending.upper()}".strip()


def states_recurrent_parent(name: str | None) -> bool:
    return name is not None and name.casefold().strip().endswith((TO_FIRST, TO_SECOND))


def _generations_error(generations: int) -> InputError:
    return InputError(f"An advanced intercross has from 2 to {MOST_GENERATIONS} generations, not {generations}.")
