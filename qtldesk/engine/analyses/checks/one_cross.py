"""What the checks of a single cross look at."""

import math

from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import Cross

# So many markers show a duplicate or a linkage as clearly as any number would.
_ENOUGH_MARKERS = 1000


def the_cross(study: Study) -> Cross:
    return study.population_as(OneCross).cross


def autosomes(study: Study) -> list[Chromosome]:
    """On X, what to expect of a call depends on the individual's sex."""
    return [chromosome for chromosome in study.chromosomes if not chromosome.is_x]


def sampling_stride(study: Study) -> int:
    """Comparisons of everything with everything take only every n-th marker of a dense map."""
    return math.ceil(study.marker_count / _ENOUGH_MARKERS)
