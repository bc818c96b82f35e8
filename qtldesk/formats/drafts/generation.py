"""What reading says of the generation: those that the calls suggest, and doubts about the one that was taken."""

from collections.abc import Sequence
from dataclasses import replace

from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import Cross, backcrossed_to, cross_by
from qtldesk.engine.genetics.genotype_shares import GenotypeShares, expected_of_cross
from qtldesk.engine.genetics.likely_schemes import contradicts, likely_schemes

_MOST_SUGGESTED = 3


def suggested_crosses(shares: GenotypeShares) -> list[Cross]:
    """The likeliest first. They leave the recurrent parent to the calls, which makes their names short."""
    schemes = likely_schemes(shares)[:_MOST_SUGGESTED]
    return [cross_by(replace(scheme, to_second_parent=False)) for scheme in schemes]


def as_percentages(shares: Sequence[float]) -> str:
    """Such as "47% AA, 6.3% AB and 47% BB"."""
    return listing(f"{percentage(share)} {name}" for share, name in zip(shares, ("AA", "AB", "BB"), strict=True))


def percentage(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def what_fits(crosses: Sequence[Cross]) -> str:
    """A sentence about the suggested crosses."""
    if not crosses:
        return "No scheme without selection gives such shares."
    best, *others = (cross.title for cross in crosses)
    if not others:
        return f"The best fit is {best}."
    return f"The best fit is {best}, but the shares cannot rule out {listing(others, last='or')}."


def about_generation(shares: GenotypeShares, cross: Cross, *, is_stated: bool) -> list[Decision]:
    """A doubt if the shares contradict the cross. If it was only guessed, a note of any that fits better."""
    expected = expected_of_cross(cross)
    is_contradicted = contradicts(shares, expected)
    if is_stated and not is_contradicted:
        return []
    suggested = suggested_crosses(shares)
    if is_contradicted:
        found = "shares at the dominant markers" if shares.seen is None else f"calls, {as_percentages(shares.seen)},"
        other = with_other_parent(shares, cross)
        instead = about_other_parent(other) if other else what_fits(suggested)
        text = (
            f"The {found} do not fit the cross ({cross.title}), which expects {as_percentages(expected.tolist())}. "
            f"{instead} Check the cross and the codes; strong selection can also cause this."
        )
        return [Decision("cross", "", text, _alternatives([other] if other else suggested), doubtful=True)]
    fit = shares.log_likelihood(expected)
    others = [other for other in suggested if other.key != cross.key and _fit_either_way(shares, other) > fit]
    if not others:
        return []
    titles = listing((other.title for other in others), last="or")
    text = f"The cross was taken as {cross.title}, but the genotypes' shares also fit {titles}."
    return [Decision("cross", "", text, _alternatives(others), doubtful=suggested[0].key != cross.key)]


def _fit_either_way(shares: GenotypeShares, cross: Cross) -> float:
    expected = expected_of_cross(cross)
    return max(shares.log_likelihood(expected), shares.log_likelihood(expected[::-1]))


def with_other_parent(shares: GenotypeShares, cross: Cross) -> Cross | None:
    """The same scheme with the other recurrent parent, if the calls fit that."""
    other = backcrossed_to(cross, second_parent=not cross.is_to_second_parent)
    if other is cross or not shares.measured or contradicts(shares, expected_of_cross(other)):
        return None
    return other


def about_other_parent(other: Cross) -> str:
    ordinal = "second" if other.is_to_second_parent else "first"
    return f"The calls fit it with the {ordinal} parent as the recurrent one."


def _alternatives(crosses: Sequence[Cross]) -> tuple[tuple[str, str], ...]:
    return tuple((cross.name, cross.title) for cross in crosses)
