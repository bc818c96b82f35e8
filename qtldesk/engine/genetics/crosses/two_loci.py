"""Exact probabilities at two loci, carried from one generation to the next (Haldane and Waddington 1931).

Each is a polynomial in the recombination fraction r and s = 1 - r, held as `Cross.steps` is: entry k of the first axis
multiplies r^k s^(n - k). No coefficient is negative, so nothing cancels, however many generations there are.

Haplotypes are (terms, left allele, right allele), with 0 for A and 1 for B. Individuals are (terms, one haplotype's
two alleles, the other's two).
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats

#: The weights of a parental and of a recombinant haplotype, each by its coefficients of s and r.
Meiosis = tuple[tuple[float, float], tuple[float, float]]
ONE_MEIOSIS: Meiosis = ((1, 0), (0, 1))
#: Selfing to fixation gives them as 1 to 2r. The sum, 1 + 2r, is a factor that `Cross` divides out.
SELFING_TO_FIXATION: Meiosis = ((1, 1), (0, 2))

_SAME = np.eye(2)
#: (one allele, the other, genotype): 1 where the genotype's index counts their B alleles.
_GENOTYPE = np.eye(3)[np.add.outer([0, 1], [0, 1])]


def founder(allele: int) -> Floats:
    """The haplotype of an inbred line."""
    return np.outer(_SAME[allele], _SAME[allele])[None]


def f1() -> Floats:
    return united(founder(0), founder(1))


def united(first: Floats, second: Floats) -> Floats:
    """The individuals that two independent haplotypes make."""
    return product("ab,cd->abcd", first, second)


def gametes(individuals: Floats, meiosis: Meiosis = ONE_MEIOSIS) -> Floats:
    return product("abcd,abcdxy->xy", individuals, _gametes_by_parent(meiosis))


def selfed(individuals: Floats) -> Floats:
    """Both gametes come from one parent, so they are independent only given that parent."""
    one = _gametes_by_parent(ONE_MEIOSIS)
    both = product("abcdwx,abcdyz->abcdwxyz", one, one)
    return product("abcd,abcdwxyz->wxyz", individuals, both)


def genotypes(individuals: Floats) -> Floats:
    """(terms, left genotype, right genotype), over AA, AB and BB."""
    return np.einsum("kabcd,acg,bdh->kgh", individuals, _GENOTYPE, _GENOTYPE)


def chain(joint: Floats) -> tuple[Floats, Floats]:
    """A cross's `start` and `steps`, from (terms, left, right). The first term is the table at r = 0."""
    start = joint[0].sum(axis=1)
    return start, joint / start[:, None]


def product(subscripts: str, first: Floats, second: Floats) -> Floats:
    """Of two arrays of polynomials. The subscripts are einsum's, without the axes of terms."""
    operands, result = subscripts.split("->")
    left, right = operands.split(",")
    by_terms = np.einsum(f"i{left},j{right}->ij{result}", first, second)
    found = np.zeros((len(first) + len(second) - 1, *by_terms.shape[2:]))
    for power in range(len(second)):
        found[power : power + len(first)] += by_terms[:, power]
    return found


def _gametes_by_parent(meiosis: Meiosis) -> Floats:
    """(terms, the parent's four alleles, the gamete's two)."""

    def taking(left: str, right: str) -> Floats:
        return np.einsum(f"{left}x,{right}y,abcd->abcdxy", _SAME, _SAME, np.ones((2, 2, 2, 2)))

    parental = (taking("a", "b") + taking("c", "d")) / 2
    recombinant = (taking("a", "d") + taking("c", "b")) / 2
    return np.multiply.outer(meiosis[0], parental) + np.multiply.outer(meiosis[1], recombinant)
