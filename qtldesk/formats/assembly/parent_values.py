"""The trait values of the parents and the F1, whose rows are not among the individuals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import TraitDraft
from qtldesk.formats.drafts.replicates import by_individual
from qtldesk.formats.drafts.traits import read_traits
from qtldesk.formats.evidence.founders import is_named_like_a_founder


@dataclass(frozen=True)
class ParentRows:
    """What tells a parent's row of traits from any other row that is no individual's."""

    #: The founder lines of the population.
    lines: Sequence[str]
    #: By the name of a row that has one genotype throughout: the parent that it stands for.
    by_genotype: dict[str, str]

    def parent_by_row(self, names: Sequence[str], is_left_over: Sequence[bool]) -> dict[int, str]:
        known = {_plain(line): line for line in self.lines}
        known |= {_plain(name): parent for name, parent in self.by_genotype.items()}
        found = {}
        for row in np.flatnonzero(is_left_over).tolist():
            key = _plain(names[row])
            if key not in known and is_named_like_a_founder(names[row]):
                known[key] = names[row]
            if key and key in known:
                found[row] = known[key]
        return found


def _plain(name: str) -> str:
    """So that Col-0 and col 0 are one line."""
    return "".join(filter(str.isalnum, name.casefold()))


def with_parent_values(
    traits: list[Trait], part: TraitDraft, owners: Ints, parent_by_row: dict[int, str], options: ReadOptions
) -> list[Trait]:
    """`traits` were read from `part`, in which `owners` gives each row's individual, or -1.

    The table is read once more with the parents as further individuals. Their units, missing values and replicates
    are then treated as everyone's, though they had no say in what each column is.
    """
    if not parent_by_row or not traits:
        return traits
    parents = list(dict.fromkeys(parent_by_row.values()))
    count = len(traits[0].values)
    owners = owners.copy()
    owners[list(parent_by_row)] = [count + parents.index(parent) for parent in parent_by_row.values()]
    rows = np.flatnonzero(owners >= 0)
    try:
        columns = read_traits(replace(part, values=part.values.cut(rows)), options, [])
    except InputError:  # a doubt about a parent's cell is no reason to refuse the data
        return traits
    by_name = defaultdict(list)  # two columns may still have one name
    for column in by_individual(part.name, columns, owners[rows], count + len(parents), []):
        by_name[column.name].append(column)

    completed = []
    for trait in traits:
        extended = by_name[trait.name].pop(0) if by_name[trait.name] else None
        if extended is not None and _are_coded_alike(trait, extended):
            values = zip(parents, extended.values[count:].tolist(), strict=True)
            trait = replace(trait, parents=tuple((parent, value) for parent, value in values if np.isfinite(value)))
        completed.append(trait)
    return completed


def _are_coded_alike(trait: Trait, extended: Trait) -> bool:
    both_numeric = trait.is_numeric and extended.is_numeric
    return both_numeric or (trait.is_two_valued_text and extended.is_two_valued_text)
