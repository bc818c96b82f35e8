"""When a later generation has too few of one genotype to tell dominance from the additive effect.

The rule goes by the number that the cross leads one to expect, and not by the calls, so that the whole genome has one
model and one threshold.
"""

import math

from qtldesk.engine.genetics.crosses import Cross

#: Three free means need so many individuals of each genotype.
LEAST_EXPECTED = 5


def expected_of_rarest(cross: Cross, individuals: int) -> float:
    """Infinite where the rule does not apply: with two genotypes, or with no rare one."""
    if len(cross.genotypes) != 3 or not cross.has_rare_genotypes:
        return math.inf
    return individuals * float(cross.start.min())


def lacks_a_genotype(cross: Cross, individuals: int) -> bool:
    return expected_of_rarest(cross, individuals) < LEAST_EXPECTED


def why_too_few(cross: Cross, individuals: int) -> str:
    """A clause."""
    count = math.floor(10 * expected_of_rarest(cross, individuals)) / 10
    kind = "heterozygous" if _heterozygote_is_rarest(cross) else "homozygous for the donor's allele"
    return f"at any locus, only about {count:g} of the {individuals:,} individuals are expected to be {kind}"


def note_on_leaving_out(cross: Cross, individuals: int) -> str:
    note = f"Dominance was left out: {why_too_few(cross, individuals)}."
    if cross.has_recurrent_parent and not _heterozygote_is_rarest(cross):
        note += " The additive effect then rests largely on the heterozygotes, and includes part of any dominance."
    return note


def _heterozygote_is_rarest(cross: Cross) -> bool:
    return int(cross.start.argmin()) == 1
