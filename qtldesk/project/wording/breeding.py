"""What the methods say of how a later generation was bred and modelled."""

from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.populations.dominance import LEAST_EXPECTED, lacks_a_genotype
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CROSSES, Cross, Ending, Scheme

_ENDINGS = {Ending.DOUBLED: "the doubling of a gamete", Ending.FIXED: "selfing to fixation"}


def breeding_sentences(study: Study) -> list[str]:
    """None for the first generations, whose names say it all."""
    sentences = []
    for _, cross, rows in study.population.crosses(study.all_rows):
        if cross.scheme is not None and cross.key not in CROSSES:
            sentences += _about(cross, cross.scheme)
        if lacks_a_genotype(cross, len(rows)):
            sentences.append(
                f"Dominance was not fitted where fewer than {LEAST_EXPECTED} individuals of one genotype were expected."
            )
    return list(dict.fromkeys(sentences))


def _about(cross: Cross, scheme: Scheme) -> list[str]:
    if scheme.intercrosses:
        return [f"The {scheme.label} was modelled as {scheme.intercrosses} generations of random mating from the F1."]
    steps = []
    if scheme.backcrosses:
        steps.append(counted(scheme.backcrosses, "backcross", "backcrosses"))
    if scheme.selfings:
        steps.append(counted(scheme.selfings, "selfing"))
    if scheme.ending:
        steps.append(_ENDINGS[scheme.ending])
    sentences = [
        f"The typed individuals of the {scheme.label} were modelled as bred from the F1 by {' and then '.join(steps)}, "
        "without selection, with the exact genotype probabilities at two loci as a Markov chain."
    ]
    if scheme.progeny_selfings:
        measured = (
            f"Each trait was taken as the mean of a plant's F{scheme.generation + scheme.progeny_selfings} progeny"
        )
        if not cross.is_backcross:
            measured += f", which shows 1/{2**scheme.progeny_selfings} of its dominance; the estimates allow for that"
        sentences.append(f"{measured}.")
    return sentences
