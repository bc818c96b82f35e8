"""How a chromosome segregates: groups of individuals, each with its own chain and its own D."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.meaning import Effect, Meaning, Role
from qtldesk.engine.genetics.alleles import AlleleModel
from qtldesk.engine.genetics.crosses import Cross


@dataclass(frozen=True, eq=False)
class Family:
    #: Families with different names have different means. A lone family's name is empty.
    name: str
    cross: Cross
    #: The members' places in the study.
    rows: Ints
    #: (genotypes, all effects of the model). A family with fewer genotypes than others has spare rows, where Q is 0.
    design: Floats
    #: Among several lines: those behind each genotype. A male's X is from one.
    lines: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True, eq=False)
class Segregation:
    """Arrays over individuals hold the families one after another, in the order of `rows`."""

    families: tuple[Family, ...]
    effects: tuple[Effect, ...]
    #: What had to be assumed.
    notes: tuple[str, ...] = ()
    #: Where families share their lines' alleles.
    alleles: AlleleModel | None = None

    @property
    def rows(self) -> Ints:
        return np.concatenate([family.rows for family in self.families])

    @property
    def sizes(self) -> list[int]:
        return [len(family.rows) for family in self.families]

    @property
    def design(self) -> Floats:
        """(families, genotypes, effects)."""
        return np.stack([family.design for family in self.families])

    @property
    def means(self) -> Columns:
        """The null model's first columns: one mean for each name."""
        names = list(dict.fromkeys(family.name for family in self.families))
        member = np.repeat([names.index(family.name) for family in self.families], self.sizes)
        return Columns(tuple(Meaning(Role.MEAN, of=name) for name in names), np.eye(len(names))[member])

    def by_mean(self) -> tuple[Floats, list[int]]:
        """`design` and `sizes`, with families that share a mean joined. They are neighbours, and share their D."""
        runs = [list(run) for _, run in groupby(self.families, lambda family: family.name)]
        design = np.stack([run[0].design for run in runs])
        sizes = [sum(len(family.rows) for family in run) for run in runs]
        return design, sizes

    def mean_slices(self) -> list[slice]:
        """The individuals who share each mean."""
        _, sizes = self.by_mean()
        return consecutive_slices(sizes)

    def centred(self, values: Floats) -> Floats:
        """Less each family's mean, along the last axis."""
        values = values.copy()
        for part in self.mean_slices():
            values[..., part] -= values[..., part].mean(axis=-1, keepdims=True)
        return values

    def reported(self, effects: Floats) -> tuple[tuple[str, ...], Floats]:
        """The names and values of the effects to show, from (positions, `effects`).

        Among several lines one line's effect follows from the others', and is shown with them.
        """
        shown = self.alleles.reported if self.alleles else {}
        rows = {effect.name: row for effect, row in shown.items() if row is not None}
        if not rows:
            return tuple(effect.name for effect in self.effects), effects
        return tuple(rows), effects @ np.array(list(rows.values())).T

    def expected_codes(self, prior: Floats) -> Floats:
        """(positions, effects, individuals): D weighted by Q."""
        parts = zip(self.families, consecutive_slices(self.sizes), strict=True)
        return side_by_side([family.design.T @ prior[:, :, members] for family, members in parts])


def with_spare_rows(designs: Sequence[Floats]) -> list[Floats]:
    """A family with fewer genotypes than another repeats its first row of D, for genotypes whose Q is zero."""
    most = max(len(design) for design in designs)
    return [np.vstack([design, np.repeat(design[:1], most - len(design), axis=0)]) for design in designs]


def consecutive_slices(sizes: list[int]) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise([0, *accumulate(sizes)])]


def side_by_side(parts: list[Floats]) -> Floats:
    """The families' arrays, joined along the last axis. Zeros stand for the genotypes that a family lacks."""
    if len(parts) == 1:
        return parts[0]
    sizes = [part.shape[-1] for part in parts]
    largest = np.max([part.shape[:-1] for part in parts], axis=0)
    whole = np.zeros((*largest, sum(sizes)))
    for part, members in zip(parts, consecutive_slices(sizes), strict=True):
        corner = tuple(slice(length) for length in part.shape[:-1])
        whole[(*corner, members)] = part
    return whole
