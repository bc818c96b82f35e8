"""The columns of D for several QTL: each one's effects, and products of them for epistasis."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from qtldesk.engine.analyses.estimates.settings import Interaction
from qtldesk.engine.analyses.several_qtl.components import families_in, genotypes_in
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.segregation import Segregation

KINDS = ("additive", "dominance", "epistatic")


@dataclass(frozen=True)
class Term:
    meaning: Meaning
    #: Each QTL, counted from 0, with its column of D.
    factors: tuple[tuple[int, int], ...]

    @property
    def name(self) -> str:
        return self.meaning.name

    @property
    def kind(self) -> str:
        return "epistatic" if len(self.factors) > 1 else self.meaning.effects[0].kind

    @property
    def qtl(self) -> tuple[int, ...]:
        return tuple(qtl for qtl, _ in self.factors)


class Terms:
    """`groups` has each QTL's segregation, all over the same families."""

    def __init__(self, groups: Sequence[Segregation], interactions: Sequence[Interaction]) -> None:
        self._tables = [one.design for one in groups]
        self.all = [
            Term(Meaning.effect(qtl + 1, effect), ((qtl, k),))
            for qtl, one in enumerate(groups)
            for k, effect in enumerate(one.effects)
        ]
        for interaction in interactions:
            members = [number - 1 for number in interaction.qtl]
            offered = set()
            for columns in product(*(range(len(groups[qtl].effects)) for qtl in members)):
                factors = tuple(zip(members, columns, strict=True))
                effects = [groups[qtl].effects[k] for qtl, k in factors]
                letters = "".join(effect.letter for effect in effects)
                offered.add(letters)
                # Effects of different groups on X never meet in one individual.
                meet = np.all([self._tables[qtl][:, :, k].any(axis=1) for qtl, k in factors], axis=0).any()
                known = any(set(factors) == set(term.factors) for term in self.all)
                if meet and not known and letters in (interaction.effects or (letters,)):
                    self.all.append(Term(Meaning(Role.EFFECT, interaction.qtl, tuple(effects)), factors))
            if absent := set(interaction.effects) - offered:
                raise InputError(
                    f"These QTL have no {listing(sorted(absent))} interaction, only {listing(sorted(offered))}."
                )

    def design(self, codes: Ints) -> Floats:
        """(len(codes), terms)."""
        family = families_in(codes)
        own = [
            table.reshape(-1, table.shape[2]).T.take(family * table.shape[1] + genotypes_in(codes, qtl), axis=1)
            for qtl, table in enumerate(self._tables)
        ]
        design = np.ones((len(self.all), len(codes)))
        for column, term in zip(design, self.all, strict=True):
            for qtl, k in term.factors:
                column *= own[qtl][k]
        return design.T
