"""Combinations of genotypes at several QTL: the rows of D in Kao and Zeng's (1997) equation 11."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Ints

#: A model can have a million combinations, so they are stored small.
GENOTYPE = np.int16
_LARGEST_KEY = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Combinations:
    """Each is a genotype at every QTL, within one family. A QTL may have any number of genotypes."""

    #: (combinations,).
    family: Ints
    #: (QTL, combinations): places among the cross's genotypes.
    genotypes: Ints

    def __len__(self) -> int:
        return len(self.family)

    def at(self, qtl: int | None) -> Ints:
        """The genotypes at one QTL. A chromosome's end, None, has the one genotype 0."""
        if qtl is None:
            return np.zeros(len(self), dtype=np.intp)
        return self.genotypes[qtl].astype(np.intp)

    def only(self, chosen: Ints | Bools) -> "Combinations":
        return Combinations(self.family[chosen], self.genotypes[:, chosen])

    def with_genotype(self, qtl: int, genotype: int | Ints) -> "Combinations":
        genotypes = self.genotypes.copy()
        genotypes[qtl] = genotype
        return Combinations(self.family, genotypes)

    def with_each_genotype(self, qtl: int, count: int) -> "Combinations":
        """Each combination `count` times in a row, once with each genotype of this QTL."""
        repeated = Combinations(self.family.repeat(count), self.genotypes.repeat(count, axis=1))
        return repeated.with_genotype(qtl, np.tile(np.arange(count), len(self)))

    def distinct(self) -> tuple["Combinations", Ints]:
        """The different ones, and each combination's place among those."""
        keys, places = np.unique(self._keys(), return_inverse=True)
        examples = np.empty(len(keys), dtype=np.intp)
        examples[places] = np.arange(len(self))
        return self.only(examples), places

    def _keys(self) -> Ints:
        """A number for each, whose digits are its family and its genotypes. Numbers sort far faster than rows."""
        keys = self.family.astype(np.int64)
        limit = int(keys.max()) + 1
        for digits in self.genotypes[::-1]:
            base = int(digits.max()) + 1
            if limit * base > _LARGEST_KEY:
                # Few of the possible keys occur, so their ranks leave room for more digits.
                occurring, keys = np.unique(keys, return_inverse=True)
                limit = len(occurring)
            keys *= base
            keys += digits
            limit *= base
        return keys
