"""Changes to a study. Each is a value that round-trips through JSON, and applying it makes a new study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from qtldesk.engine.core.arrays import Calls
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError, require_choice, unknown_name
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.map_estimation import estimate_map, swappable_cross
from qtldesk.engine.data.plot_edits import plots_behind, with_means_renewed, with_plot_values, with_transformed_columns
from qtldesk.engine.data.progeny import describe_declaration, with_progeny_declared
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Adjustment, Trait
from qtldesk.engine.data.transforms import TRANSFORMS, follow_originals
from qtldesk.engine.data.trials.made_traits import with_made_traits, with_made_traits_renewed
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.correlation import with_alleles_swapped
from qtldesk.engine.genetics.crosses import MISSING

# The kinds of edit, as projects store them. The key of each of the `TRANSFORMS` is a kind too.
EXCLUDE_INDIVIDUALS = "exclude individuals"
EXCLUDE_MARKERS = "exclude markers"
SET_VALUES = "set values"
SET_CALLS = "set calls"
SWAP_ALLELES = "swap alleles"
ESTIMATE_MAP = "estimate map"
EXCLUDE_PLOTS = "exclude plots"
SET_PLOTS = "set plots"
ADJUST_MEANS = "adjust means"
#: Its value is the traits' `progeny_selfings`.
DECLARE_PROGENY = "declare progeny"


class Target(Enum):
    """What a kind of edit acts on."""

    INDIVIDUALS = auto()
    MARKERS = auto()
    TRAITS = auto()
    #: Each of `individuals` is paired with one of `traits` or of `markers`.
    CELLS = auto()
    #: The values of all of `traits`, which are columns of the field book, in all of `plots`.
    PLOTS = auto()
    WHOLE_STUDY = auto()


@dataclass(frozen=True)
class Edit:
    """To set values or calls, `individuals` is paired with `traits` or `markers`, cell by cell."""

    kind: str
    individuals: tuple[str, ...] = ()
    markers: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()
    #: The new number, category or call. None is missing.
    value: float | str | None = None
    #: Rows of the field book, counted from 0.
    plots: tuple[int, ...] = ()
    #: Of the means that become traits.
    adjustment: Adjustment | None = None

    def __post_init__(self) -> None:
        require_choice("edit", self.kind, KINDS)

    def __str__(self) -> str:
        return KINDS[self.kind].describe(self)

    @classmethod
    def among(cls, kind: str, individuals: Sequence[str], markers: Sequence[str], traits: Sequence[str]) -> "Edit":
        """The edit of this kind, for those of the names that it acts on. Cells are blanked."""
        match KINDS[kind].target:
            case Target.INDIVIDUALS:
                return cls(kind, individuals=tuple(dict.fromkeys(individuals)))
            case Target.MARKERS:
                return cls(kind, markers=tuple(dict.fromkeys(markers)))
            case Target.TRAITS:
                return cls(kind, traits=tuple(dict.fromkeys(traits)))
            case Target.CELLS:
                return cls(kind, tuple(individuals), tuple(markers), tuple(traits))
            case Target.PLOTS | Target.WHOLE_STUDY:
                return cls(kind)

    @property
    def is_slow(self) -> bool:
        """Whether applying it takes steps, and so belongs on a worker."""
        return KINDS[self.kind].is_slow


@dataclass(frozen=True)
class EditKind:
    target: Target
    #: Gives the new study, or if that is slow a run that ends in it.
    apply: Callable[[Study, Edit], Study | Run[Study]]
    #: As in the Undo menu.
    describe: Callable[[Edit], str]
    is_slow: bool = False


def apply_edit(study: Study, edit: Edit) -> Run[Study]:
    """Whatever an edit leaves alone is the same object in the new study."""
    outcome = KINDS[edit.kind].apply(study, edit)
    if isinstance(outcome, Study):
        return outcome
    return (yield from outcome)


def _exclude_individuals(study: Study, edit: Edit) -> Study:
    excluded = _rows(study, edit.individuals)
    if study.population.keeps_the_excluded:
        return _blanked(study, excluded)
    kept = np.setdiff1d(study.all_rows, excluded)
    if len(kept) < 2:
        raise InputError("That would leave fewer than two individuals.")
    return study.only(kept)


def _blanked(study: Study, rows: list[int]) -> Study:
    """These individuals stay, without any call or value."""
    is_blank = np.isin(study.all_rows, rows)
    calls = {chromosome: np.where(is_blank, MISSING, chromosome.calls) for chromosome in study.chromosomes}
    traits = {
        name: replace(trait, values=np.where(is_blank, np.nan, trait.values)) for name, trait in study.traits.items()
    }
    return replace(_with_calls(study, calls), traits=traits)


def _exclude_markers(study: Study, edit: Edit) -> Study:
    # Looking each one up refuses an unknown name, and settles its spelling.
    excluded = {chromosome.markers[k] for chromosome, k in map(study.marker, edit.markers)}
    chromosomes = without_markers(study, excluded)
    if not chromosomes:
        raise InputError("That would leave no marker.")
    return replace(study, chromosomes=chromosomes)


def without_markers(study: Study, excluded: set[str]) -> tuple[Chromosome, ...]:
    """The chromosomes that still have markers, with those."""
    chromosomes = []
    for chromosome in study.chromosomes:
        kept = [k for k, name in enumerate(chromosome.markers) if name not in excluded]
        if len(kept) == len(chromosome.markers):
            chromosomes.append(chromosome)
        elif kept:
            chromosomes.append(chromosome.only(np.array(kept)))
    return tuple(chromosomes)


def _set_values(study: Study, edit: Edit) -> Study:
    names = [study.trait(name).name for name in edit.traits]
    cells = list(zip(_rows(study, edit.individuals), names, strict=True))
    if behind := plots_behind(study, cells, blanked=edit.value is None):
        study = _with_plots_set(study, behind, edit.value)
    traits = dict(study.traits)
    for row, name in cells:
        traits[name] = _with_value(traits[name], row, edit.value)
    follow_originals(traits, study.traits)
    return replace(study, traits=traits)


def _set_plots(study: Study, edit: Edit) -> Study:
    """The plots stay in the field book, so that each keeps its number. Without `traits`, it is all measurements."""
    study.require(Capability.PLOTS)
    assert study.plots is not None
    names = [study.plots.column(name).name for name in edit.traits]
    names = names or [name for name in study.plots.measured if study.plots.columns[name].derivation is None]
    return _with_plots_set(study, dict.fromkeys(names, edit.plots), edit.value)


def _with_plots_set(study: Study, cells: Mapping[str, Sequence[int]], value: float | str | None) -> Study:
    assert study.plots is not None
    plots = with_plot_values(study.plots, cells, None if value is None else float(value))
    changed = [name for name, column in plots.columns.items() if column is not study.plots.columns[name]]
    return with_made_traits_renewed(with_means_renewed(study, plots, list(cells)), changed)


def _adjust_means(study: Study, edit: Edit) -> Study:
    if edit.adjustment is None:
        raise InputError("To make adjusted means, name the measurement and the layout.")
    return with_made_traits(study, edit.adjustment)


def _declare_progeny(study: Study, edit: Edit) -> Study:
    for name in edit.traits:
        study = with_progeny_declared(study, name, float(edit.value or 0))
    return study


def _with_value(trait: Trait, row: int, value: float | str | None) -> Trait:
    """A category that the trait does not have yet is added. A transformed trait ceases to follow its original."""
    values = trait.values.copy()
    levels = trait.levels
    if value is None:
        values[row] = np.nan
    elif levels is None:
        values[row] = float(value)
    else:
        if str(value) not in levels:
            levels = (*levels, str(value))
        values[row] = levels.index(str(value))
    return replace(trait, values=values, levels=levels, derivation=None, adjustment=None)


def _set_calls(study: Study, edit: Edit) -> Study:
    calls = _copied_calls(study, edit.markers)
    for row, marker in zip(_rows(study, edit.individuals), edit.markers, strict=True):
        chromosome, k = study.marker(marker)
        calls[chromosome][k, row] = int(edit.value or MISSING)
    return _with_calls(study, calls)


def _swap_alleles(study: Study, edit: Edit) -> Study:
    cross = swappable_cross(study)
    calls = _copied_calls(study, edit.markers)
    for chromosome, k in map(study.marker, edit.markers):
        if cross is None or chromosome.is_x:
            raise InputError(
                "Alleles cannot be swapped on X, in a four-way cross or in several families. Correct the file."
            )
        calls[chromosome][k] = with_alleles_swapped(cross, chromosome.calls[k])
    return _with_calls(study, calls)


def _transform(study: Study, edit: Edit) -> Study:
    """Each new trait comes straight after its original. One that has been made already is not made again."""
    transform = TRANSFORMS[edit.kind]
    named = {study.trait(name).name for name in edit.traits}
    chosen = named - transform.already_made(study.traits).keys()
    if not chosen:
        raise InputError(f"The data has the {transform.title} of {listing(edit.traits, most=2)} already.")
    taken = {name.casefold() for name in study.traits}
    traits = {}
    for name, trait in study.traits.items():
        traits[name] = trait
        if name in chosen:
            new_name = transform.free_name(name, taken)
            taken.add(new_name.casefold())
            traits[new_name] = transform.applied_to(trait, new_name)
    return replace(study, traits=traits, plots=with_transformed_columns(study.plots, traits))


def _rows(study: Study, individuals: tuple[str, ...]) -> list[int]:
    row_of = {name: row for row, name in enumerate(study.individuals)}
    for name in individuals:
        if name not in row_of:
            raise unknown_name("individual", name, row_of)
    return [row_of[name] for name in individuals]


def _copied_calls(study: Study, markers: tuple[str, ...]) -> dict[Chromosome, Calls]:
    """Of the chromosomes that hold these markers."""
    chromosomes = {chromosome for chromosome, _ in map(study.marker, markers)}
    return {chromosome: chromosome.calls.copy() for chromosome in chromosomes}


def _with_calls(study: Study, calls: dict[Chromosome, Calls]) -> Study:
    chromosomes = tuple(
        replace(chromosome, calls=calls[chromosome]) if chromosome in calls else chromosome
        for chromosome in study.chromosomes
    )
    return replace(study, chromosomes=chromosomes)


def _describe_cells(edit: Edit) -> str:
    verb = "Blank" if edit.value is None else "Correct"
    columns = edit.traits or edit.markers
    if len(columns) == 1:
        return f"{verb} {columns[0]} of {edit.individuals[0]}"
    return f"{verb} {counted(len(columns), 'cell')}"


def _describe_plots(edit: Edit) -> str:
    verb = "Leave out" if edit.value is None else "Correct"
    which = f"{listing(edit.traits, most=2)} of " if edit.traits else ""
    return f"{verb} {which}{counted(len(edit.plots), 'plot')}"


def _describe_transform(edit: Edit) -> str:
    return f"Take the {TRANSFORMS[edit.kind].title} of {listing(edit.traits, most=2)}"


KINDS = {
    EXCLUDE_INDIVIDUALS: EditKind(
        target=Target.INDIVIDUALS,
        apply=_exclude_individuals,
        describe=lambda edit: f"Exclude {counted(len(edit.individuals), 'individual')}",
    ),
    EXCLUDE_MARKERS: EditKind(
        target=Target.MARKERS,
        apply=_exclude_markers,
        describe=lambda edit: f"Exclude {listing(edit.markers, most=2)}",
    ),
    SET_VALUES: EditKind(target=Target.CELLS, apply=_set_values, describe=_describe_cells),
    SET_CALLS: EditKind(target=Target.CELLS, apply=_set_calls, describe=_describe_cells),
    EXCLUDE_PLOTS: EditKind(target=Target.PLOTS, apply=_set_plots, describe=_describe_plots),
    ADJUST_MEANS: EditKind(
        target=Target.WHOLE_STUDY,
        apply=_adjust_means,
        describe=lambda edit: f"Make traits of the adjusted means of {edit.adjustment and edit.adjustment.column}",
    ),
    SET_PLOTS: EditKind(target=Target.PLOTS, apply=_set_plots, describe=_describe_plots),
    DECLARE_PROGENY: EditKind(
        target=Target.TRAITS,
        apply=_declare_progeny,
        describe=lambda edit: describe_declaration(edit.traits, int(edit.value or 0)),
    ),
    SWAP_ALLELES: EditKind(
        target=Target.MARKERS,
        apply=_swap_alleles,
        describe=lambda edit: f"Swap the alleles of {listing(edit.markers, most=2)}",
    ),
    ESTIMATE_MAP: EditKind(
        target=Target.WHOLE_STUDY,
        apply=lambda study, _: estimate_map(study),
        describe=lambda _: "Re-estimate the map",
        is_slow=True,
    ),
    **dict.fromkeys(TRANSFORMS, EditKind(target=Target.TRAITS, apply=_transform, describe=_describe_transform)),
}
