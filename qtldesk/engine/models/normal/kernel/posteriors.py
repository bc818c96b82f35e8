"""The loops over one family's individuals, where the kernel spends its time. `e_step.py` defines the letters.

Both `quick_posterior` and `general_posterior` leave w p in `posterior.shares`, fill in the family's `counts` and
`trait_sums`, (genotypes,), and add its log L to the sum so far.
"""

from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.compiled.compiling import loop, routine, step
from qtldesk.engine.models.normal.kernel.arrays import LANES, Posterior

#: `quick_posterior` takes no weights, up to this many genotypes, and exponents a r + b up to this size.
QUICK_GENOTYPES = 4
QUICK_EXPONENT = 8.0

# A product of likelihoods must stay within exp(+-this), and the largest number is about exp(709).
_PRODUCT_EXPONENT = 600.0
# So a product that waits to be multiplied by another of those may be this large.
_LARGEST_KEPT = 1e20
# A genotype whose exponent lies this far below an individual's largest has no chance worth telling from none.
_NEGLIGIBLE = -256.0
# Stands for minus infinity, which the compiler is told never occurs.
_IMPOSSIBLE = -1e300
# So that two more likelihoods cannot make a product underflow.
_LEAST_PRODUCT = 1e-60


class Members(NamedTuple):
    """One family: the individuals from `start` up to `stop` in these arrays."""

    start: int
    stop: int
    prior: Floats
    residuals: Floats
    y: Floats
    weights: Floats


class _Part(NamedTuple):
    """Some of a family's members, with their own r and y, and the family's sums."""

    start: int
    stop: int
    r: Floats
    y: Floats
    counts: Floats
    trait_sums: Floats


class LogSum(NamedTuple):
    """The sum `logs` + log(`product`). A logarithm costs as much as many individuals, so it is put off."""

    logs: float
    product: float


@loop
def _with_product(so_far: LogSum, factor: float) -> LogSum:
    product = so_far.product * factor
    if 1 / _LARGEST_KEPT < product < _LARGEST_KEPT:
        return LogSum(so_far.logs, product)
    return LogSum(so_far.logs + np.log(product), 1.0)


@loop
def _power32(x: float) -> float:
    x *= x
    x *= x
    x *= x
    x *= x
    return x * x


@loop
def _exp32(x: float) -> float:
    """exp(32 x) = exp(x)^32 by Taylor's series, to 4e-7 at |x| = 1/4 and far better nearer 0."""
    return _power32(1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720)))))))


@step
def quick_posterior(
    members: Members, exponent: float, posterior: Posterior, counts: Floats, trait_sums: Floats, so_far: LogSum
) -> LogSum:
    """`exponent` bounds the size of a r + b, and so each L lies within exp(+-exponent).

    A loop vectorises only if each of its sums is a variable, so there is one for each number of genotypes. Each adds
    the individuals from `start` up to `stop` to the sums, and returns the product of their L.
    """
    genotypes = len(counts)
    for g in range(1, genotypes):
        counts[g] = 0.0
        trait_sums[g] = 0.0
    at_once = LANES * int(_PRODUCT_EXPONENT / LANES / (exponent + 1e-3))
    for start in range(members.start, members.stop, at_once):
        stop = min(start + at_once, members.stop)
        part = _Part(start, stop, members.residuals[start:stop], members.y[start:stop], counts, trait_sums)
        if genotypes == 2:
            product = _two_genotypes(part, members.prior, posterior.slopes, posterior.offsets, posterior.shares)
        elif genotypes == 3:
            product = _three_genotypes(part, members.prior, posterior.slopes, posterior.offsets, posterior.shares)
        else:
            product = _four_genotypes(part, members.prior, posterior.slopes, posterior.offsets, posterior.shares)
        so_far = _with_product(so_far, product)
    return so_far


@loop
def _two_genotypes(part: _Part, prior: Floats, slopes: Floats, offsets: Floats, shares: Floats) -> float:
    start, stop, r, y, counts, trait_sums = part
    prior0 = prior[0, start:stop]
    prior1 = prior[1, start:stop]
    shares1 = shares[1, start:stop]
    a1 = slopes[1] / 32
    b1 = offsets[1] / 32
    count1 = sum1 = 0.0
    product = 1.0
    for i in range(len(r)):
        term1 = prior1[i] * _exp32(a1 * r[i] + b1)
        likelihood = prior0[i] + term1
        product *= likelihood
        p1 = term1 / likelihood
        count1 += p1
        sum1 += p1 * y[i]
        shares1[i] = p1
    counts[1] += count1
    trait_sums[1] += sum1
    return product


@loop
def _three_genotypes(part: _Part, prior: Floats, slopes: Floats, offsets: Floats, shares: Floats) -> float:
    start, stop, r, y, counts, trait_sums = part
    prior0 = prior[0, start:stop]
    prior1 = prior[1, start:stop]
    prior2 = prior[2, start:stop]
    shares1 = shares[1, start:stop]
    shares2 = shares[2, start:stop]
    a1 = slopes[1] / 32
    b1 = offsets[1] / 32
    a2 = slopes[2] / 32
    b2 = offsets[2] / 32
    count1 = count2 = sum1 = sum2 = 0.0
    product = 1.0
    for i in range(len(r)):
        term1 = prior1[i] * _exp32(a1 * r[i] + b1)
        term2 = prior2[i] * _exp32(a2 * r[i] + b2)
        likelihood = prior0[i] + term1 + term2
        product *= likelihood
        p1 = term1 / likelihood
        p2 = term2 / likelihood
        count1 += p1
        count2 += p2
        sum1 += p1 * y[i]
        sum2 += p2 * y[i]
        shares1[i] = p1
        shares2[i] = p2
    counts[1] += count1
    counts[2] += count2
    trait_sums[1] += sum1
    trait_sums[2] += sum2
    return product


@loop
def _four_genotypes(part: _Part, prior: Floats, slopes: Floats, offsets: Floats, shares: Floats) -> float:
    start, stop, r, y, counts, trait_sums = part
    prior0 = prior[0, start:stop]
    prior1 = prior[1, start:stop]
    prior2 = prior[2, start:stop]
    prior3 = prior[3, start:stop]
    shares1 = shares[1, start:stop]
    shares2 = shares[2, start:stop]
    shares3 = shares[3, start:stop]
    a1 = slopes[1] / 32
    b1 = offsets[1] / 32
    a2 = slopes[2] / 32
    b2 = offsets[2] / 32
    a3 = slopes[3] / 32
    b3 = offsets[3] / 32
    count1 = count2 = count3 = sum1 = sum2 = sum3 = 0.0
    product = 1.0
    for i in range(len(r)):
        term1 = prior1[i] * _exp32(a1 * r[i] + b1)
        term2 = prior2[i] * _exp32(a2 * r[i] + b2)
        term3 = prior3[i] * _exp32(a3 * r[i] + b3)
        likelihood = prior0[i] + term1 + term2 + term3
        product *= likelihood
        p1 = term1 / likelihood
        p2 = term2 / likelihood
        p3 = term3 / likelihood
        count1 += p1
        count2 += p2
        count3 += p3
        sum1 += p1 * y[i]
        sum2 += p2 * y[i]
        sum3 += p3 * y[i]
        shares1[i] = p1
        shares2[i] = p2
        shares3[i] = p3
    counts[1] += count1
    counts[2] += count2
    counts[3] += count3
    trait_sums[1] += sum1
    trait_sums[2] += sum2
    trait_sums[3] += sum3
    return product


@step
def general_posterior(
    members: Members, posterior: Posterior, counts: Floats, trait_sums: Floats, so_far: LogSum
) -> LogSum:
    """For any number of genotypes, weights and exponents.

    Each individual's largest exponent is taken out before exp(), so that nothing overflows, and added to log L.
    """
    _find_exponents(members, posterior)
    _find_terms(members, posterior)
    loglik = _sum_of_logs(
        posterior.top[members.start : members.stop], posterior.likelihood[members.start : members.stop]
    )
    _find_shares(members, posterior, counts, trait_sums)
    return LogSum(so_far.logs + loglik, so_far.product)


@routine
def _find_exponents(members: Members, posterior: Posterior) -> None:
    """w (a r + b) goes into the shares, and the largest that a possible genotype has into `top`."""
    part = slice(members.start, members.stop)
    r = members.residuals[part]
    weights = members.weights[part]
    top = posterior.top[part]
    for i in range(len(r)):
        top[i] = _IMPOSSIBLE
    for g in range(len(members.prior)):
        prior = members.prior[g][part]
        exponents = posterior.shares[g][part]
        slope = posterior.slopes[g]
        offset = posterior.offsets[g]
        for i in range(len(r)):
            exponents[i] = weights[i] * (slope * r[i] + offset)
            top[i] = max(top[i], exponents[i] if prior[i] > 0 else _IMPOSSIBLE)


@routine
def _find_terms(members: Members, posterior: Posterior) -> None:
    """Each exponent becomes Q exp(exponent - top), and their sum goes into `likelihood`."""
    part = slice(members.start, members.stop)
    top = posterior.top[part]
    likelihood = posterior.likelihood[part]
    for i in range(len(top)):
        likelihood[i] = 0.0
    for g in range(len(members.prior)):
        prior = members.prior[g][part]
        terms = posterior.shares[g][part]
        for i in range(len(top)):
            exponent = min(max(terms[i] - top[i], _NEGLIGIBLE), 0.0)
            terms[i] = prior[i] * _power32(_exp32(exponent / 32**2))
            likelihood[i] += terms[i]


@loop
def _sum_of_logs(top: Floats, likelihood: Floats) -> float:
    """Of exp(top) likelihood, where no likelihood exceeds 1. Multiplying first saves most logarithms."""
    total = 0.0
    for i in range(len(top)):
        total += top[i]
    product = 1.0
    for i in range(0, len(likelihood), 2):
        product *= likelihood[i] * likelihood[i + 1]
        if product < _LEAST_PRODUCT:
            total += np.log(product)
            product = 1.0
    return total + np.log(product)


@routine
def _find_shares(members: Members, posterior: Posterior, counts: Floats, trait_sums: Floats) -> None:
    """Each term becomes w p, and is added to the sums. `likelihood` is overwritten, to divide only once."""
    part = slice(members.start, members.stop)
    y = members.y[part]
    weights = members.weights[part]
    factors = posterior.likelihood[part]
    for i in range(len(y)):
        factors[i] = weights[i] / factors[i]
    for g in range(1, len(counts)):
        shares = posterior.shares[g][part]
        count = trait_sum = 0.0
        for i in range(len(y)):
            share = shares[i] * factors[i]
            count += share
            trait_sum += share * y[i]
            shares[i] = share
        counts[g] = count
        trait_sums[g] = trait_sum
