"""Crosses by their schemes and by their names. Each is made once, so the same scheme gives the same object."""

from dataclasses import replace
from functools import cache

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses.backcross import BACKCROSS, BACKCROSS_TO_B
from qtldesk.engine.genetics.crosses.cross import Cross
from qtldesk.engine.genetics.crosses.doubled_haploid import DOUBLED_HAPLOID
from qtldesk.engine.genetics.crosses.f2 import F2
from qtldesk.engine.genetics.crosses.four_way import FOUR_WAY
from qtldesk.engine.genetics.crosses.intercross import advanced_intercross
from qtldesk.engine.genetics.crosses.later import later_generation
from qtldesk.engine.genetics.crosses.scheme import INTERCROSS, TO_FIRST, TO_SECOND, Ending, Scheme
from qtldesk.engine.genetics.crosses.selfed_ril import SELFED_RIL
from qtldesk.engine.genetics.crosses.sib_ril import SIB_RIL

_WITH_OWN_FILES = {cross.scheme: cross for cross in (BACKCROSS, BACKCROSS_TO_B, F2, DOUBLED_HAPLOID, SELFED_RIL)}
_WITHOUT_SCHEMES = {cross.key: cross for cross in (SIB_RIL, FOUR_WAY)}
#: Those that fixed lists offer, beyond the first generations.
_COMMON_LATER = (
    *("f4", "f5", "f6", "f7", "f2:3", "f2:4", "f4:5"),
    *("bc2", "bc3", "bc1f2", "bc1f3", "bc2f2", "bc2f3", "bc2f4", "bc3f2"),
    *("bc1dh", "bc2dh", "bc1ril", "bc2ril", "ail6", "ail8", "ail10"),
)

NAMES = (
    "bc, f2, dh, riself, risib or 4way; a later generation such as f5, bc2, bc1f3, bc1dh or bc2ril; progeny means "
    "such as f2:3; or ail with its number of generations"
)


@cache
def cross_by(scheme: Scheme) -> Cross:
    if scheme in _WITH_OWN_FILES:
        return _WITH_OWN_FILES[scheme]
    if scheme.intercrosses:
        return F2 if scheme.intercrosses == 1 else advanced_intercross(scheme)
    if scheme.ending is Ending.FIXED and scheme.selfings:  # these are among the selfings that fix the lines
        return cross_by(replace(scheme, selfings=0))
    return later_generation(scheme)


def cross_named(name: str, generations: int | None = None) -> Cross:
    """By `Cross.name`, or another spelling that `Scheme.parse` reads. `generations` completes the name "ail"."""
    if is_bare_intercross(name):
        if generations is None:
            raise InputError("An advanced intercross needs its number of generations, as in ail8 for an F8.")
        return cross_by(Scheme.intercross(generations))
    scheme = Scheme.parse(name)
    cross = _WITHOUT_SCHEMES.get(name.casefold().strip()) if scheme is None else cross_by(scheme)
    if cross is None:
        raise InputError(f"There is no cross “{name}”. The cross must be {NAMES}.")
    if generations is not None and not (scheme and scheme.intercrosses and scheme.generation == generations):
        raise InputError(f"{generations} generations of an advanced intercross do not go with the cross “{name}”.")
    return cross


def cross_titled(title: str) -> Cross | None:
    """The later generation that has this `Cross.title`, if any has."""
    words = title.casefold().split()
    labels = [word for word in words if is_cross_name(word)]
    if not labels:
        return None
    for name in (labels[0], INTERCROSS + labels[0], *(labels[0] + ending for ending in Ending)):
        for candidate in filter(is_cross_name, (name, name + TO_SECOND)):
            if cross_named(candidate).title.casefold().split() == words:
                return cross_named(candidate)
    return None


def is_bare_intercross(name: str) -> bool:
    """Whether it names an advanced intercross, but not its generation."""
    return name.casefold().strip() == INTERCROSS


def is_cross_name(name: str) -> bool:
    try:
        cross_named(name)
    except InputError:
        return False
    return True


def backcrossed_to(cross: Cross, *, second_parent: bool) -> Cross:
    """The same scheme with that recurrent parent. A cross that has none stays as it is."""
    if cross.scheme is None or not cross.scheme.backcrosses:
        return cross
    return cross_by(replace(cross.scheme, to_second_parent=second_parent))


def directed_name(cross: Cross) -> str:
    """A name that does not leave the recurrent parent to the calls."""
    is_to_first_parent = cross.has_recurrent_parent and not cross.is_to_second_parent
    return cross.name + TO_FIRST if is_to_first_parent else cross.name


def directed_title(cross: Cross) -> str:
    """The title that goes with `directed_name`."""
    return cross.title if directed_name(cross) == cross.name else f"{cross.title} (first parent recurrent)"


F3 = cross_by(Scheme(selfings=2))
CROSSES = {cross.key: cross for cross in (BACKCROSS, F2, F3, DOUBLED_HAPLOID, SELFED_RIL, SIB_RIL, FOUR_WAY)}


def listed_crosses() -> dict[str, Cross]:
    """By name: `CROSSES`, and the commoner later generations."""
    return CROSSES | {name: cross_named(name) for name in _COMMON_LATER}
