"""The shares of AA, AB and BB over the genome, and how far they lie from those that a scheme of breeding expects.

Calls are not independent: a chromosome is inherited in a few pieces, and selection distorts whole regions. So every
individual's chromosome counts once, however many of its markers were typed, and errors come from the spread among
individuals and among chromosomes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB, Cross, Scheme

_GENOTYPES = np.array([AA, AB, BB])
_ANY = AA | AB | BB
#: More markers on a chromosome add nothing but time.
_MOST_MARKERS = 200
#: The rates of wrong calls that are allowed for, and how common each is taken to be.
_ERROR_RATES = np.array([0.0, 0.004, 0.012, 0.025])
_ERROR_WEIGHTS = np.array([0.4, 0.3, 0.2, 0.1])


@dataclass(frozen=True)
class _Ratio:
    """The share of some genotypes among some more, each given as a call, and how far distortion may move it.

    The allowances are standard deviations of the log odds. They are a judgement: in an inbred line, 0.2 moves a
    parent's share from 50% to 55%.
    """

    part: int
    whole: int
    genome_wide: float
    by_chromosome: float

    def of(self, shares: Floats) -> Floats:
        """`shares` is (..., 3)."""
        return np.asarray(shares @ (_GENOTYPES & self.part > 0) / (shares @ (_GENOTYPES & self.whole > 0)))


# The first tells the number of generations, and the second the number of backcrosses. In a sample they are independent.
_OF_CODOMINANT = (_Ratio(AB, _ANY, 0.12, 0.25), _Ratio(BB, AA | BB, 0.2, 0.45))
#: By the dominant call. Such a marker shows only the other homozygote.
_OF_DOMINANT = {NOT_AA: _Ratio(AA, _ANY, 0.15, 0.35), NOT_BB: _Ratio(BB, _ANY, 0.15, 0.35)}


@dataclass(frozen=True)
class _Measured:
    """A ratio p as the angle arcsin √p, whose variance in n independent draws is 1 / 4n whatever p is."""

    ratio: _Ratio
    angle: float
    sampling_variance: float
    #: Of the angle, from the spread among the chromosomes, which includes their sampling error.
    chromosome_variance: float
    chromosomes: int

    def deviation(self, shares: Floats) -> tuple[Floats, Floats]:
        """From each row of expected shares: the squared deviation in standard errors, and the variance."""
        p = self.ratio.of(shares)
        per_log_odds = p * (1 - p) / 4  # the square of the angle's derivative by the log odds
        local = self.sampling_variance + per_log_odds * self.ratio.by_chromosome**2 / self.chromosomes
        variance = np.maximum(local, self.chromosome_variance) + per_log_odds * self.ratio.genome_wide**2
        return (self.angle - _angle(p)) ** 2 / variance, variance


@dataclass(frozen=True)
class GenotypeShares:
    #: Of AA, AB and BB among the calls. None where the markers are mostly dominant.
    seen: tuple[float, float, float] | None
    #: Empty if the calls say nothing of the shares.
    measured: tuple[_Measured, ...]

    @classmethod
    def of(cls, calls: Calls, chromosomes: Sequence[Ints]) -> "GenotypeShares":
        """`calls` is (markers, individuals), and `chromosomes` holds each autosome's markers."""
        blocks = [calls[markers[:: 1 + len(markers) // _MOST_MARKERS]] for markers in chromosomes]
        codominant = [_markers_with(block, None) for block in blocks]
        dominant = {call: [_markers_with(block, call) for block in blocks] for call in _OF_DOMINANT}
        counts = np.array([sum(np.count_nonzero(block == call) for block in codominant) for call in _GENOTYPES])
        at_dominant = sum(np.count_nonzero(block) for found in dominant.values() for block in found)
        # A dominant marker at which nobody has the other allele looks codominant, but never has a heterozygote.
        if counts.sum() <= (at_dominant / 4 if counts[1] else at_dominant):
            measured = [_measure(_OF_DOMINANT[call], found) for call, found in dominant.items()]
            return cls(None, tuple(filter(None, measured)))
        aa, ab, bb = (counts / counts.sum()).tolist()
        return cls((aa, ab, bb), tuple(filter(None, (_measure(ratio, codominant) for ratio in _OF_CODOMINANT))))

    def distance(self, expected: Floats) -> float:
        """From these shares of AA, AB and BB, in standard errors, under the rate of wrong calls that suits best."""
        squares, _ = self._deviations(expected)
        return float(np.sqrt(squares.min()))

    def log_likelihood(self, expected: Floats) -> float:
        """With normal angles, averaged over the rates of wrong calls."""
        squares, log_variances = self._deviations(expected)
        return float(np.logaddexp.reduce(np.log(_ERROR_WEIGHTS) - (squares + log_variances) / 2))

    def _deviations(self, expected: Floats) -> tuple[Floats, Floats]:
        """By rate of errors, summed over the ratios. A wrong call is either of the other genotypes."""
        rates = _ERROR_RATES[:, None]
        called = expected * (1 - rates) + (1 - expected) * rates / 2
        squares = np.zeros(len(rates))
        log_variances = np.zeros(len(rates))
        for measured in self.measured:
            square, variance = measured.deviation(called)
            squares += square
            log_variances += np.log(variance)
        return squares, log_variances


def expected_of_scheme(scheme: Scheme) -> Floats:
    """AA, AB and BB. A backcross halves the donor's allele and the heterozygotes, and a selfing the heterozygotes."""
    donor_allele = 0.5 ** (scheme.backcrosses + 1)
    halvings = 1 if scheme.intercrosses else scheme.backcrosses + scheme.selfings
    heterozygous = 0.0 if scheme.ending else 0.5**halvings
    donor = donor_allele - heterozygous / 2
    shares = np.array([1 - heterozygous - donor, heterozygous, donor])
    return shares[::-1] if scheme.to_second_parent else shares


def expected_of_cross(cross: Cross) -> Floats:
    """AA, AB and BB, for a cross of two alleles."""
    share_of = dict(zip(cross.bits, cross.start, strict=True))
    return np.array([share_of.get(call, 0.0) for call in (AA, AB, BB)])


def _angle(share: Floats | float) -> Floats:
    return np.asarray(np.arcsin(np.sqrt(np.clip(share, 0, 1))))


def _markers_with(block: Calls, dominant: int | None) -> Calls:
    """Those that have this dominant call and not the other, or with None, neither."""
    is_wanted = np.ones(len(block), bool)
    for call in _OF_DOMINANT:
        is_wanted &= (block == call).any(axis=1) == (call == dominant)
    return block[is_wanted]


def _measure(ratio: _Ratio, blocks: list[Calls]) -> _Measured | None:
    """`blocks` holds each chromosome's calls. None if no call counts."""

    def among(genotypes: int) -> Ints:
        """(chromosomes, individuals): the calls that allow no other genotype."""
        return np.array([((block != MISSING) & (block | genotypes == genotypes)).sum(axis=0) for block in blocks])

    typed = np.maximum(among(_ANY), 1)
    counted = among(ratio.whole)
    if not counted.any():
        return None
    part = among(ratio.part) / typed
    whole = counted / typed
    p = float(part.sum() / whole.sum())
    individuals = np.count_nonzero(whole.any(axis=0))
    is_typed = whole.any(axis=1)

    # The variance of a ratio in a sample of clusters (Cochran 1977), as a number of independent draws.
    residuals = (part - p * whole).sum(axis=0)
    variance = (residuals @ residuals) / whole.sum() ** 2 * individuals / max(individuals - 1, 1)
    draws = p * (1 - p) / variance if variance > 0 else whole.sum()
    draws = float(np.clip(draws, individuals, counted.sum()))

    angles = _angle(part[is_typed].sum(axis=1) / whole[is_typed].sum(axis=1))
    spread = float(angles.var(ddof=1)) if len(angles) > 1 else 0.0
    return _Measured(ratio, float(_angle(p)), 1 / (4 * draws), spread / len(angles), len(angles))
