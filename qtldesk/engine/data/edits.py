"""Changes to a study. Each is a value that round-trips through JSON, and applying it makes a new study."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
from qtldesk.engine.core.errors import InputError, require_choice, unknown_name
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.ranks import normal_scores
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.map_estimation import estimate_map, swappable_cross
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.correlation import with_alleles_swapped
from qtldesk.engine.genetics.crosses import MISSING

TRANSFORMS = {"log": "logarithm", "sqrt": "square root", "normal": "normal scores"}
KINDS = (
    "exclude individuals",
    "exclude markers",
    "set values",
    "set calls",
    "swap alleles",
    "estimate map",
    *TRANSFORMS,
)


@dataclass(frozen=True)
class Edit:
    """To set values or calls, `individuals` is paired with `traits` or `markers`, cell by cell."""

    kind: str
    individuals: tuple[str, ...] = ()
    markers: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()
    #: The new number, category or call. None is missing.
    value: float | str | None = None

    def __post_init__(self) -> None:
        require_choice("edit", self.kind, KINDS)

    def __str__(self) -> str:
        if self.kind in TRANSFORMS:
            return f"Take the {TRANSFORMS[self.kind]} of {listing(self.traits, most=2)}"
        if self.kind.startswith("set"):
            columns = self.traits or self.markers
            cells = f"{columns[0]} of {self.individuals[0]}" if len(columns) == 1 else counted(len(columns), "cell")
            return f"{'Blank' if self.value is None else 'Correct'} {cells}"
        return {
            "exclude individuals": f"Exclude {counted(len(self.individuals), 'individual')}",
            "exclude markers": f"Exclude {listing(self.markers, most=2)}",
            "swap alleles": f"Swap the alleles of {listing(self.markers, most=2)}",
            "estimate map": "Re-estimate the map",
        }[self.kind]


def transformed_name(trait: str, kind: str) -> str:
    return f"{kind}({trait})"


def apply_edit(study: Study, edit: Edit) -> Run[Study]:
    """Whatever an edit leaves alone is the same object in the new study."""
    if edit.kind == "estimate map":
        return (yield from estimate_map(study))
    if edit.kind in TRANSFORMS:
        return _transform(study, edit)
    return {
        "exclude individuals": _exclude_individuals,
        "exclude markers": _exclude_markers,
        "set values": _set_values,
        "set calls": _set_calls,
        "swap alleles": _swap_alleles,
    }[edit.kind](study, edit)


def _rows(study: Study, names: tuple[str, ...]) -> list[int]:
    row = {name: k for k, name in enumerate(study.individuals)}
    for name in names:
        if name not in row:
            raise unknown_name("individual", name, row)
    return [row[name] for name in names]


def _exclude_individuals(study: Study, edit: Edit) -> Study:
    if study.population.keeps_the_excluded:
        kept = ~np.isin(np.arange(len(study.individuals)), _rows(study, edit.individuals))
        traits = {name: replace(t, values=np.where(kept, t.values, np.nan)) for name, t in study.traits.items()}
        return replace(_with_calls(study, {c: c.calls * kept for c in study.chromosomes}), traits=traits)
    keep = np.setdiff1d(np.arange(len(study.individuals)), _rows(study, edit.individuals))
    if len(keep) < 2:
        raise InputError("That would leave fewer than two individuals.")
    return study.only(keep)


def _exclude_markers(study: Study, edit: Edit) -> Study:
    gone = {c.markers[k] for c, k in map(study.marker, edit.markers)}
    chromosomes = []
    for c in study.chromosomes:
        keep = [k for k, name in enumerate(c.markers) if name not in gone]
        if keep:
            chromosomes.append(c if len(keep) == len(c.markers) else c.only(np.array(keep)))
    if not chromosomes:
        raise InputError("That would leave no marker.")
    return replace(study, chromosomes=tuple(chromosomes))


def _set_values(study: Study, edit: Edit) -> Study:
    traits = dict(study.traits)
    for row, name in zip(_rows(study, edit.individuals), edit.traits, strict=True):
        trait = traits[study.trait(name).name]
        values, levels = trait.values.copy(), trait.levels
        if edit.value is None or levels is None:
            values[row] = np.nan if edit.value is None else float(edit.value)
        else:
            levels = levels if str(edit.value) in levels else (*levels, str(edit.value))
            values[row] = levels.index(str(edit.value))
        traits[trait.name] = replace(trait, values=values, levels=levels)
    return replace(study, traits=traits)


def _with_calls(study: Study, changed: dict[Chromosome, Calls]) -> Study:
    return replace(
        study, chromosomes=tuple(replace(c, calls=changed[c]) if c in changed else c for c in study.chromosomes)
    )


def _copies(study: Study, markers: tuple[str, ...]) -> dict[Chromosome, Calls]:
    return {c: c.calls.copy() for c in {study.marker(marker)[0] for marker in markers}}


def _set_calls(study: Study, edit: Edit) -> Study:
    changed = _copies(study, edit.markers)
    for row, (chromosome, k) in zip(_rows(study, edit.individuals), map(study.marker, edit.markers), strict=True):
        changed[chromosome][k, row] = int(edit.value or MISSING)
    return _with_calls(study, changed)


def _swap_alleles(study: Study, edit: Edit) -> Study:
    changed = _copies(study, edit.markers)
    cross = swappable_cross(study)
    for chromosome, k in map(study.marker, edit.markers):
        if cross is None or chromosome.is_x:
            raise InputError(
                "Alleles cannot be swapped on X, in a four-way cross or in several families. Correct the file."
            )
        changed[chromosome][k] = with_alleles_swapped(cross, chromosome.calls[k])
    return _with_calls(study, changed)


def _transform(study: Study, edit: Edit) -> Study:
    chosen = {study.trait(name).name for name in edit.traits}
    traits = {}
    for name, trait in study.traits.items():
        if name in chosen:
            new = transformed_name(name, edit.kind)
            if new in study.traits:
                raise InputError(f"There is a trait “{new}” already.")
            trait = Trait(new, _transformed(trait, edit.kind), counts=trait.counts)
        traits[trait.name] = trait
    return replace(study, traits=traits)


def can_transform(trait: Trait, kind: str) -> bool:
    if not trait.is_numeric or not trait.known.any():
        return False
    least = np.nanmin(trait.values)
    return bool(least > 0 if kind == "log" else least >= 0 if kind == "sqrt" else True)


def _transformed(trait: Trait, kind: str) -> Floats:
    if not can_transform(trait, kind):
        needs = {"log": "numbers above zero", "sqrt": "numbers from zero up", "normal": "numbers"}[kind]
        raise InputError(f"The {TRANSFORMS[kind]} needs {needs}, and “{trait.name}” has other values.")
    values = trait.values.copy()
    known = values[trait.known]
    values[trait.known] = np.log(known) if kind == "log" else np.sqrt(known) if kind == "sqrt" else normal_scores(known)
    return values
