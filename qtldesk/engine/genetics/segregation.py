"""How a chromosome segregates: groups of individuals, each with its own chain and its own D."""

from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Chromosome, Study
from qtldesk.engine.data.x_chromosome import x_groups
from qtldesk.engine.genetics import links
from qtldesk.engine.genetics.alleles import AlleleModel, allele_model
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.flanking import Flanking
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.models.normal.regression import Columns


@dataclass(frozen=True, eq=False)
class Family:
    #: Families with different names have different means. A lone family's name is empty.
    name: str
    cross: Cross
    #: The members' places in the study.
    rows: Ints
    #: (genotypes, all effects of the model). A family with fewer genotypes than others has spare rows, where Q is 0.
    design: Floats


@dataclass(frozen=True, eq=False)
class Segregation:
    """Arrays over individuals hold the families one after another, in the order of `rows`."""

    families: tuple[Family, ...]
    effects: tuple[str, ...]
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
        return Columns(tuple(f"mean[{name}]" if name else "mean" for name in names), np.eye(len(names))[member])

    def by_mean(self) -> tuple[Floats, list[int]]:
        """`design` and `sizes`, with families that share a mean joined. They are neighbours, and share their D."""
        runs = [list(run) for _, run in groupby(self.families, lambda family: family.name)]
        return np.stack([run[0].design for run in runs]), [sum(len(family.rows) for family in run) for run in runs]

    def mean_slices(self) -> list[slice]:
        return [slice(a, b) for a, b in pairwise([0, *accumulate(self.by_mean()[1])])]

    def centred(self, values: Floats) -> Floats:
        """Less each family's mean, along the last axis."""
        values = values.copy()
        for part in self.mean_slices():
            values[..., part] -= values[..., part].mean(axis=-1, keepdims=True)
        return values

    def reported(self, effects: Floats) -> tuple[tuple[str, ...], Floats]:
        """The names and values of the effects to show, from (positions, `effects`)."""
        rows = {name: row for name, row in self.alleles.reported.items() if row is not None} if self.alleles else {}
        return (tuple(rows), effects @ np.array(list(rows.values())).T) if rows else (self.effects, effects)

    def expected_codes(self, prior: Floats) -> Floats:
        """(positions, effects, individuals): D weighted by Q."""
        edges = pairwise([0, *accumulate(self.sizes)])
        return _joined([f.design.T @ prior[:, :, a:b] for f, (a, b) in zip(self.families, edges, strict=True)])


def segregation(
    study: Study, rows: Ints, effects: str = "full", *, on_x: bool = False, separate: bool = False
) -> Segregation:
    """The families among the individuals `rows`, with the chosen columns of D."""
    if study.pedigree is not None:
        raise InputError("This analysis is for crosses of inbred lines, and the data holds outbred families.")
    if study.matings is not None:
        if on_x:
            raise InputError("The X chromosome is not modelled in crosses among several lines.")
        return _of_lines(study.matings.groups(rows), effects, separate)
    cross = study.cross
    if effects == "dominance" and "d" not in cross.effects:
        raise InputError(f"Dominance cannot be estimated from this cross ({cross.title}). Use the full model.")
    if on_x:
        return _on_x(study, rows, effects)
    keep = [k for k, name in enumerate(cross.effects) if effects == "full" or name[0] == effects[0]]
    family = Family("", cross, rows, cross.design[:, keep])
    return Segregation((family,), tuple(cross.effects[k] for k in keep))


def _of_lines(groups: list[tuple[Mating, Ints]], effects: str, separate: bool) -> Segregation:
    matings = [mating for mating, _ in groups]
    model = allele_model(matings, effects)
    names, designs = model.effects, model.designs
    if separate:
        own = [
            (m, k, e) for m in matings for k, e in enumerate(m.cross.effects) if effects == "full" or e[0] == effects[0]
        ]
        if not own:
            raise InputError("No family can estimate dominance by itself. Use the full model.")
        names = tuple(f"{e[:-1]}, {m.name}]" if "[" in e else f"{e}[{m.name}]" for m, _, e in own)
        designs = tuple(
            np.column_stack([m.cross.design[:, k] if m is mating else 0.0 * mating.cross.start for m, k, _ in own])
            for mating in matings
        )
    most = max(map(len, designs))
    families = tuple(
        Family(mating.name, mating.cross, rows, np.vstack([design, design[[0] * (most - len(design))]]))
        for (mating, rows), design in zip(groups, designs, strict=True)
    )
    return Segregation(families, names, () if separate else model.notes, None if separate else model)


def _on_x(study: Study, rows: Ints, effects: str) -> Segregation:
    """Each group is a backcross with a mean and an effect of its own. Sib-mated lines share both."""
    if effects == "dominance":
        raise InputError("The X chromosome has no dominance effect to test.")
    groups, notes = x_groups(study, rows)
    names = list(dict.fromkeys(name for name, _, _ in groups))
    families = tuple(
        Family(name if len(names) > 1 else "", cross, members, cross.design * (np.array(names) == name))
        for name, cross, members in groups
    )
    return Segregation(families, tuple(f"a[{name}]" for name in names) if len(names) > 1 else ("a",), tuple(notes))


class GenotypeProbabilities:
    """Q along one chromosome for every family: (positions, genotypes, individuals)."""

    def __init__(
        self, chromosome: Chromosome, groups: Segregation, method: str, error_prob: float, map_function: str
    ) -> None:
        self._chains: list[Multipoint | Flanking] = []
        for family in groups.families:
            data = family.cross, chromosome.positions, chromosome.calls[:, family.rows]
            self._chains.append(
                Flanking(*data, map_function) if method == "flanking" else Multipoint(*data, error_prob, map_function)
            )

    def at(self, positions: Floats) -> Floats:
        return _joined([chain.at(positions) for chain in self._chains])

    def derivatives(self, position: float) -> Floats:
        """Q and its first two derivatives by position, along the first axis."""
        return _joined([chain.derivatives(position) for chain in self._chains])

    def links_from(self, anchor: float | None, *, rightwards: bool) -> links.Links:
        """See `links` for these three."""
        parts = [links.links_from(chain, anchor, rightwards=rightwards) for chain in self._chains]
        return lambda positions: _joined([part(positions) for part in parts])

    def link(self, left: float | None, right: float | None) -> Floats:
        if right is None:
            return self.links_from(None, rightwards=False)(np.array([left]))[0]
        return self.links_from(left, rightwards=True)(np.array([right]))[0]

    def link_derivatives(self, left: float | None, right: float | None) -> Floats:
        return _joined([links.link_derivatives(chain, left, right) for chain in self._chains])


def _joined(parts: list[Floats]) -> Floats:
    """Along the last axis. Zeros stand for the genotypes that a family lacks."""
    if len(parts) == 1:
        return parts[0]
    edges = [0, *accumulate(part.shape[-1] for part in parts)]
    whole = np.zeros((*map(max, zip(*(part.shape[:-1] for part in parts), strict=True)), edges[-1]))
    for part, start, stop in zip(parts, edges, edges[1:], strict=False):
        whole[(*map(slice, part.shape[:-1]), slice(start, stop))] = part
    return whole
