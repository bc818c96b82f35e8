"""D for several QTL. For genotypes g_1 ... g_m, the genetic value is

    G = sum over QTL r of D_r[g_r] E_r  +  sum over interactions of D_r[g_r, j] D_s[g_s, k] E_rs,jk.

So each QTL keeps its own columns, and epistasis adds their products, of two QTL or more (Kao and Zeng 1997, equation 11
and the text below it; Kao, Zeng and Teasdale 1999).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from qtldesk.engine.analyses.estimates.settings import Interaction
from qtldesk.engine.analyses.several_qtl.combinations import Combinations
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.segregation import Segregation


@dataclass(frozen=True)
class Term:
    """One column of D."""

    meaning: Meaning
    #: The columns whose product it is: each a QTL, and a column of that QTL's own D.
    factors: tuple[tuple[int, int], ...]

    @property
    def qtl(self) -> tuple[int, ...]:
        return tuple(qtl for qtl, _ in self.factors)


class Terms:
    """`groups` has each QTL's segregation, all over the same families."""

    def __init__(self, groups: Sequence[Segregation], interactions: Sequence[Interaction]) -> None:
        self._effects = [one.effects for one in groups]
        #: For each QTL: (families, genotypes, effects).
        self._designs = [one.design for one in groups]
        #: Each QTL's own effects, and then the interactions.
        self.all = [
            Term(Meaning.effect(qtl + 1, effect), ((qtl, column),))
            for qtl, effects in enumerate(self._effects)
            for column, effect in enumerate(effects)
        ]
        for interaction in interactions:
            known = {frozenset(term.factors) for term in self.all}
            self.all += [
                term for term in self._products(interaction) if self._occurs(term) and set(term.factors) not in known
            ]

    def __len__(self) -> int:
        return len(self.all)

    def _products(self, interaction: Interaction) -> list[Term]:
        """Those that the interaction asks for."""
        members = [number - 1 for number in interaction.qtl]
        offered = set()
        chosen = []
        for columns in product(*(range(len(self._effects[qtl])) for qtl in members)):
            factors = tuple(zip(members, columns, strict=True))
            effects = tuple(self._effects[qtl][column] for qtl, column in factors)
            letters = "".join(effect.letter for effect in effects)
            offered.add(letters)
            if not interaction.effects or letters in interaction.effects:
                chosen.append(Term(Meaning(Role.EFFECT, interaction.qtl, effects), factors))
        if absent := set(interaction.effects) - offered:
            raise InputError(
                f"These QTL have no {listing(sorted(absent))} interaction, only {listing(sorted(offered))}."
            )
        return chosen

    def _occurs(self, term: Term) -> bool:
        """Whether some family has all its factors. Effects of different groups on X never meet in one individual."""
        in_family = [self._designs[qtl][:, :, column].any(axis=1) for qtl, column in term.factors]
        return bool(np.all(in_family, axis=0).any())

    def involving(self, qtl: int) -> Bools:
        """By term: whether it goes when this QTL does."""
        return np.array([qtl in term.qtl for term in self.all])

    def of_interaction(self, numbers: Sequence[int]) -> Bools:
        """By term: whether it belongs to the interaction of just the QTL with these numbers."""
        return np.array([set(term.meaning.qtl) == set(numbers) for term in self.all])

    def design(self, combinations: Combinations) -> Floats:
        """(combinations, terms)."""
        own_columns = []
        for qtl, table in enumerate(self._designs):
            _, genotype_count, effect_count = table.shape
            classes = combinations.family * genotype_count + combinations.at(qtl)
            own_columns.append(table.reshape(-1, effect_count).T.take(classes, axis=1))
        columns = np.ones((len(self), len(combinations)))
        for values, term in zip(columns, self.all, strict=True):
            for qtl, column in term.factors:
                values *= own_columns[qtl][column]
        return columns.T
