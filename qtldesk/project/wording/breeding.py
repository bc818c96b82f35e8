"""What the methods say of how a later generation was bred and modelled."""

from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.populations.dominance import LEAST_EXPECTED, lacks_a_genotype
from qtldesk.engine.data.progeny import is_worth_saying, progeny_in_words
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CROSSES, Ending, Scheme
from qtldesk.project.wording.sentences import ALL

_ENDINGS = {Ending.DOUBLED: "the doubling of a gamete", Ending.FIXED: "selfing to fixation"}


def breeding_sentences(study: Study) -> list[str]:
    """None for the first generations, whose names say it all."""
    sentences = []
    for _, cross, rows in study.population.crosses(study.all_rows):
        if cross.scheme is not None and cross.key not in CROSSES:
            sentences += _about(cross.scheme)
        if lacks_a_genotype(cross, len(rows)):
            sentences.append(
                f"Dominance was not fitted where fewer than {LEAST_EXPECTED} individuals of one genotype were expected."
            )
    return list(dict.fromkeys([*sentences, *_about_the_progeny(study)]))


def _about_the_progeny(study: Study) -> list[str]:
    """The declared traits by name, and then what the cross's name says of the rest."""
    declared: dict[int, list[str]] = {}
    for name, trait in study.traits.items():
        if trait.progeny_selfings is not None and is_worth_saying(study, name):
            declared.setdefault(trait.progeny_selfings, []).append(name)
    sentences = []
    for selfings, names in declared.items():
        subject = f"The trait {names[0]} was" if len(names) == 1 else f"The traits {listing(names, most=ALL)} were each"
        if selfings:
            sentences.append(f"{subject} {_as_a_mean(progeny_in_words(study, selfings), selfings)}.")
        else:
            sentences.append(f"{subject} taken as measured on the typed plant itself.")
    rest = "Each other trait" if declared else "Each trait"
    for _, cross, _ in study.population.crosses(study.all_rows):
        if cross.scheme is not None and cross.progeny_selfings:
            progeny = f"F{cross.scheme.generation + cross.progeny_selfings} progeny"
            sentences.append(f"{rest} was {_as_a_mean(progeny, 0 if cross.is_backcross else cross.progeny_selfings)}.")
    return sentences


def _as_a_mean(progeny: str, halvings: int) -> str:
    scaled = f", which shows 1/{2**halvings} of its dominance; the estimates allow for that" if halvings else ""
    return f"taken as the mean of a plant's {progeny}{scaled}"


def _about(scheme: Scheme) -> list[str]:
    if scheme.intercrosses:
        return [f"The {scheme.label} was modelled as {scheme.intercrosses} generations of random mating from the F1."]
    steps = []
    if scheme.backcrosses:
        steps.append(counted(scheme.backcrosses, "backcross", "backcrosses"))
    if scheme.selfings:
        steps.append(counted(scheme.selfings, "selfing"))
    if scheme.ending:
        steps.append(_ENDINGS[scheme.ending])
    return [
        f"The typed individuals of the {scheme.label} were modelled as bred from the F1 by {' and then '.join(steps)}, "
        "without selection, with the exact genotype probabilities at two loci as a Markov chain."
    ]
