"""Which traits are summarised, and how they are correlated."""

from dataclasses import dataclass

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import check_choices, option

PEARSON = "pearson"
SPEARMAN = "spearman"
CORRELATIONS = {PEARSON: "Pearson", SPEARMAN: "Spearman"}

#: The work and the output grow as the square of this.
_MOST_TRAITS = 1000


@dataclass(frozen=True, kw_only=True)
class SummarySettings:
    traits: tuple[str, ...] = option(
        (), label="Traits", help="a trait to summarise; repeat it for more (default all)", flag="trait", metavar="T"
    )
    correlation: str = option(
        PEARSON, label="Correlation", help="of the values, or of their ranks (default pearson)", choices=CORRELATIONS
    )
    pooled: bool = option(
        False,
        label="Pool the families",
        help="with several lines, let differences between families count in the correlations",
        shown_with=Capability.LINES,
    )
    most_traits: int = option(
        40,
        label="Most traits",
        help="of more traits, correlate only this many (default 40)",
        flag="max-traits",
        metavar="N",
    )
    around: str | None = option(
        None,
        label="Around",
        help="correlate this trait and those closest to it, in place of the first ones",
        metavar="T",
    )

    def __post_init__(self) -> None:
        check_choices(self)
        if not 2 <= self.most_traits <= _MOST_TRAITS:
            raise InputError(f"The most traits must be from 2 to {_MOST_TRAITS:,}, not {self.most_traits}.")
