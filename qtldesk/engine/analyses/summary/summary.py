"""Each trait's statistics, and the choice of the traits that are correlated."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.summary.correlations import Correlations, closest_to, correlate
from qtldesk.engine.analyses.summary.settings import SPEARMAN, SummarySettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait

_TRAITS_PER_STEP = 200

_RELATIVES = "The correlations have no p-values, since the usual test does not hold for relatives."
_POOLED = (
    "The families were pooled. Two traits whose means differ between families are then correlated, "
    "even if they are unrelated within every family."
)


@dataclass(frozen=True, kw_only=True)
class TraitStatistics:
    """Over the individuals that have a value. None stands where there are too few."""

    trait: str
    n: int
    mean: float | None
    sd: float | None
    least: float | None
    greatest: float | None
    #: The name and the mean value of each parental line or F1 that was measured.
    parents: tuple[tuple[str, float], ...]
    #: For two-valued text, the words that count as 0 and as 1.
    levels: tuple[str, ...] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary:
    traits: tuple[TraitStatistics, ...]
    correlations: Correlations
    #: Whether each family's own means were taken off before the correlations.
    within_families: bool
    warnings: tuple[str, ...]

    @property
    def parents(self) -> list[str]:
        """All that have a value of any trait."""
        return list(dict.fromkeys(parent for trait in self.traits for parent, _ in trait.parents))


def measured_traits(study: Study) -> list[str]:
    """The numbers and the two-valued text, without the columns that describe the cross."""
    return [name for name, trait in study.traits.items() if _has_numbers(trait) and not study.is_bookkeeping(name)]


def run_summary(study: Study, settings: SummarySettings) -> Run[Summary]:
    traits = _chosen_traits(study, settings)
    statistics = []
    for k, trait in enumerate(traits):
        if k % _TRAITS_PER_STEP == 0:
            yield Progress(k / len(traits), "Summarising the traits")
        statistics.append(_statistics(trait))

    families = study.population.strata(study.all_rows)
    has_families = len(np.unique(families)) > 1
    if settings.pooled:
        families = np.zeros_like(families)
    by_rank = settings.correlation == SPEARMAN
    names = [trait.name for trait in traits]
    values = np.array([trait.values for trait in traits])
    rows = np.arange(len(traits))
    if settings.around is not None:
        rows = yield from closest_to(_row_of(study, settings.around, names), values, families, by_rank=by_rank)
    rows = rows[: settings.most_traits]
    correlations = yield from correlate(tuple(names[row] for row in rows), values[rows], families, by_rank=by_rank)

    warnings = []
    if len(rows) < len(traits):
        which = "the first ones" if settings.around is None else f"“{names[rows[0]]}” and those closest to it"
        warnings.append(f"Of the {len(traits):,} traits, {len(rows):,} were correlated: {which}.")
    if study.can(Capability.RELATIVES):
        correlations = replace(correlations, p=np.full_like(correlations.p, np.nan))
        if len(rows) > 1:
            warnings.append(_RELATIVES)
    if has_families and settings.pooled:
        warnings.append(_POOLED)
    return Summary(
        traits=tuple(statistics),
        correlations=correlations,
        within_families=has_families and not settings.pooled,
        warnings=tuple(warnings),
    )


def _has_numbers(trait: Trait) -> bool:
    return trait.is_numeric or trait.is_two_valued_text


def _chosen_traits(study: Study, settings: SummarySettings) -> list[Trait]:
    traits = list(dict.fromkeys(map(study.trait, settings.traits or measured_traits(study))))
    if not traits:
        raise InputError("The data has no trait to summarise.")
    for trait in traits:
        if not _has_numbers(trait):
            raise InputError(f"“{trait.name}” holds categories, which have no mean.")
    return traits


def _row_of(study: Study, trait: str, names: list[str]) -> int:
    name = study.trait(trait).name
    if name not in names:
        raise InputError(f"“{name}” is not among the traits that are summarised.")
    return names.index(name)


def _statistics(trait: Trait) -> TraitStatistics:
    values = trait.values[trait.known]
    n = len(values)
    return TraitStatistics(
        trait=trait.name,
        n=n,
        mean=float(values.mean()) if n else None,
        # Taking off one of the values first leaves a constant trait no rounding error to show.
        sd=float((values - values[0]).std(ddof=1)) if n > 1 else None,
        least=float(values.min()) if n else None,
        greatest=float(values.max()) if n else None,
        parents=trait.parents,
        levels=trait.levels,
    )
