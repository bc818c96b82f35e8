"""Whether a trait was measured on the typed plants, or is the mean of their selfed progeny.

The name of the cross, such as f2:3, says it for every trait that has no `progeny_selfings` of its own.
"""

from dataclasses import replace

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.crosses.later import measured_on
from qtldesk.engine.genetics.crosses.scheme import MOST_SELFINGS


def why_no_progeny(study: Study) -> str | None:
    """Why this study's traits cannot be declared either way. None if they can."""
    crosses = _heterozygous_crosses(study)
    if not crosses or not study.can(Capability.DOMINANCE):
        return f"Progeny means only change the scale of dominance, which this data ({study.population.title}) lacks."
    if unfit := [cross.title for cross in crosses if not cross.can_be_selfed]:
        return f"Means of selfed progeny are not modelled for this cross ({unfit[0]})."
    if any(one.is_x for one in study.chromosomes) and any(cross.has_sexes for cross in crosses):
        return (
            "Individuals with an X chromosome cannot be selfed. If it is an autosome, open the data as progeny means, "
            "such as an F2:3, and declare the traits of the plants themselves."
        )
    return None


def with_progeny_declared(study: Study, name: str, selfings: float) -> Study:
    """It holds for all traits that come from the same measurement: transformed, adjusted, or of one environment."""
    trait = study.trait(name)
    if reason := why_no_progeny(study):
        raise InputError(reason)
    if trait.name not in study.scannable_traits or study.is_bookkeeping(trait.name):
        raise InputError(f"“{trait.name}” is no trait to map, so it cannot be a mean of progeny.")
    if selfings not in range(MOST_SELFINGS + 1):
        raise InputError(f"The progeny of “{trait.name}” can be selfed 0 to {MOST_SELFINGS} times, not {selfings:g}.")
    alike = _from_the_same_measurement(study, trait.name)
    declared = {one: replace(study.traits[one], progeny_selfings=int(selfings)) for one in alike}
    return replace(study, traits={**study.traits, **declared})


def declared_for(study: Study, column: str) -> int | None:
    """For a new trait that is made from this column of the field book."""
    return next((study.traits[name].progeny_selfings for name in _from_the_same_measurement(study, column)), None)


def selfings_of(study: Study, name: str) -> set[int]:
    """As declared, or else as the cross is named. Several families may differ in that. Empty without heterozygotes."""
    return {cross.progeny_selfings for cross in _measured_crosses(study, study.trait(name).progeny_selfings)}


def progeny_in_words(study: Study, selfings: int | None) -> str:
    """Such as "F3 progeny", or "the typed plants". None stands for what the crosses' names say."""
    words = []
    for cross in _measured_crosses(study, selfings):
        if cross.scheme is not None and cross.progeny_selfings:
            backcrosses = f"BC{cross.scheme.backcrosses}" if cross.scheme.backcrosses else ""
            words.append(f"{backcrosses}F{cross.scheme.generation + cross.progeny_selfings} progeny")
        else:
            words.append("the typed plants")
    return listing(dict.fromkeys(words), last="or")


def is_worth_saying(study: Study, name: str) -> bool:
    """Whether the trait is a mean of progeny, or is not although the cross's name says so."""
    is_named_so = any(cross.progeny_selfings for cross in _heterozygous_crosses(study))
    return study.can(Capability.DOMINANCE) and (is_named_so or any(selfings_of(study, name)))


def progeny_notices(study: Study, name: str) -> list[str]:
    """It does not name the trait, so that it can be said once of several."""
    if not is_worth_saying(study, name):
        return []
    selfings = selfings_of(study, name)
    measured = progeny_in_words(study, study.trait(name).progeny_selfings)
    if not any(selfings):
        sentence = f"The values were taken to be those of {measured}, and not means of their progeny."
    else:
        share = f"1/{2 ** max(selfings)}" if len(selfings) == 1 else "part"
        sentence = (
            f"The values were taken to be means of {measured}, which show {share} of the dominance. Any d is given "
            "for single plants."
        )
    return [Notice(sentence, Code.PROGENY)]


def describe_declaration(names: tuple[str, ...], selfings: int) -> str:
    measured = f"the mean of progeny after {counted(selfings, 'selfing')}" if selfings else "the plant's own"
    return f"Take {listing(names, most=2)} as {measured}"


def _heterozygous_crosses(study: Study) -> list[Cross]:
    return [group.cross for group in study.population.crosses(study.all_rows) if group.cross.has_heterozygotes]


def _measured_crosses(study: Study, selfings: int | None) -> list[Cross]:
    return [measured_on(cross, selfings) for cross in _heterozygous_crosses(study)]


def _from_the_same_measurement(study: Study, name: str) -> list[str]:
    measurement = _measurement(study, name)
    return [other for other in study.traits if _measurement(study, other) == measurement]


def _measurement(study: Study, name: str) -> str:
    """The trait, or the column of the field book, from which this one comes in the end."""
    trait = study.traits.get(name)
    if trait is not None and trait.derivation is not None:
        return _measurement(study, trait.derivation.original)
    if trait is not None and trait.adjustment is not None:
        return _measurement(study, trait.adjustment.column)
    portion = study.plots.portion_of(name) if study.plots else None
    return name if portion is None else portion.column
