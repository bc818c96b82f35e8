"""The compiled EM scan, for jobs that repeat a scan thousands of times. Import it through `compiled.load`.

It takes the same start, the same steps and the same stopping rule as `mixture.em`, and is tested against it. It is
quicker for four reasons:

- The family means and covariates are projected out once, so an M step solves for the QTL's effects alone.
- exp() is a short polynomial and some squarings, so the loop over individuals vectorises.
- Likelihoods are multiplied before their logarithm is taken.
- Nothing is allocated, and no reference is counted: the caller supplies all memory.

Each family is padded to a multiple of 16 individuals, with weight 0 and the first genotype for certain.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import njit

from qtldesk.engine.core.arrays import Floats, Ints

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz", "nnan", "ninf"},
    "_nrt": False,
}
#: The largest exponent for the quick E steps.
_NARROW = 8.0


def _part(function: F) -> F:
    return njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def _entry(function: F) -> F:
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is no folder in which to cache it
        return njit(**_OPTIONS)(function)


@_part
def _exp32(x: float) -> float:
    """exp(32 x), to 4e-7 at |x| = 1/4 and far better nearer 0."""
    e = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    e *= e
    e *= e
    e *= e
    e *= e
    return e * e


@_part
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@_part
def _add_multiple(target: Floats, source: Floats, factor: float) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@_part
def _expect_two(
    q0: Floats, q1: Floats, r: Floats, y: Floats, a: float, b: float, p1: Floats
) -> tuple[float, float, float]:
    """For the density ratio exp(32 (a r + b)): the product of the likelihoods, and the posterior's two sums."""
    product, count, total = 1.0, 0.0, 0.0
    for i in range(len(r)):
        t = q1[i] * _exp32(a * r[i] + b)
        likelihood = q0[i] + t
        p = t / likelihood
        p1[i] = p
        product *= likelihood
        count += p
        total += p * y[i]
    return product, count, total


@_part
def _expect_three(
    q0: Floats, q1: Floats, q2: Floats, r: Floats, a1: float, b1: float, a2: float, b2: float, p1: Floats, p2: Floats
) -> tuple[float, float, float]:
    """As `_expect_two`, with each class's count."""
    product, count1, count2 = 1.0, 0.0, 0.0
    for i in range(len(r)):
        t1, t2 = q1[i] * _exp32(a1 * r[i] + b1), q2[i] * _exp32(a2 * r[i] + b2)
        likelihood = q0[i] + t1 + t2
        inverse = 1 / likelihood
        p1[i], p2[i] = t1 * inverse, t2 * inverse
        product *= likelihood
        count1 += t1 * inverse
        count2 += t2 * inverse
    return product, count1, count2


@_part
def _expect_four(q: Floats, a: int, b: int, r: Floats, slopes: Floats, offsets: Floats, work: Floats) -> float:
    """As `_expect_two`, for a pair of QTL or a four-way cross. The posterior goes to `work`."""
    q0, q1, q2, q3 = q[0, a:b], q[1, a:b], q[2, a:b], q[3, a:b]
    p1, p2, p3 = work[1, a:b], work[2, a:b], work[3, a:b]
    a1, a2, a3 = slopes[1] / 32, slopes[2] / 32, slopes[3] / 32
    b1, b2, b3 = offsets[1] / 32, offsets[2] / 32, offsets[3] / 32
    product = 1.0
    for i in range(len(r)):
        t1, t2, t3 = q1[i] * _exp32(a1 * r[i] + b1), q2[i] * _exp32(a2 * r[i] + b2), q3[i] * _exp32(a3 * r[i] + b3)
        likelihood = q0[i] + t1 + t2 + t3
        inverse = 1 / likelihood
        p1[i], p2[i], p3[i] = t1 * inverse, t2 * inverse, t3 * inverse
        product *= likelihood
    return product


@_part
def _expect_any(
    q: Floats, start: int, stop: int, r: Floats, w: Floats, slopes: Floats, offsets: Floats, work: Floats
) -> float:
    """For any number of genotypes, weights and exponents. It leaves w times the posterior in `work`'s first rows."""
    genotypes = len(q)
    top, likelihood = work[genotypes, start:stop], work[genotypes + 1, start:stop]
    for i in range(len(r)):
        top[i], likelihood[i] = -1e300, 0.0
    for g in range(genotypes):
        prior, x, a, b = q[g, start:stop], work[g, start:stop], slopes[g], offsets[g]
        for i in range(len(r)):
            x[i] = w[i] * (a * r[i] + b)
            top[i] = max(top[i], x[i] if prior[i] > 0 else -1e300)
    for g in range(genotypes):
        prior, x = q[g, start:stop], work[g, start:stop]
        for i in range(len(r)):
            e = _exp32(min(max(x[i] - top[i], -256.0), 0.0) / 1024)
            e *= e
            e *= e
            e *= e
            e *= e
            x[i] = prior[i] * e * e
            likelihood[i] += x[i]
    loglik = 0.0
    for i in range(len(r)):
        loglik += top[i]
        top[i] = w[i] / likelihood[i]
    for g in range(1, genotypes):
        x = work[g, start:stop]
        for i in range(len(r)):
            x[i] *= top[i]
    product = 1.0
    for i in range(0, len(r), 2):
        product *= likelihood[i] * likelihood[i + 1]
        if product < 1e-60:
            loglik, product = loglik + np.log(product), 1.0
    return loglik + np.log(product)


@_part
def _project(column: Floats, w: Floats, starts: Ints, totals: Floats, basis: Floats, count: int, work: Floats) -> float:
    """Take the family means and the basis out of a column, in place, and return its weighted sum of squares."""
    for _ in range(2):  # the second pass removes what rounding left
        for f in range(len(totals)):
            part, weights = column[starts[f] : starts[f + 1]], w[starts[f] : starts[f + 1]]
            mean = _dot(part, weights) / totals[f]
            for i in range(len(part)):
                part[i] = part[i] - mean if weights[i] > 0 else 0.0
        for i in range(len(column)):
            work[i] = column[i] * w[i]
        for j in range(count):
            _add_multiple(column, basis[j], -_dot(work, basis[j]))
    squares = 0.0
    for i in range(len(column)):
        squares += w[i] * column[i] * column[i]
    return squares


@_part
def _rescale(column: Floats, factor: float) -> float:
    """In place; returns the largest size."""
    largest = 0.0
    for i in range(len(column)):
        column[i] *= factor
        largest = max(largest, abs(column[i]))
    return largest


@_entry
def scan_lrt(
    prior: Floats,
    design: Floats,
    starts: Ints,
    w: Floats,
    traits: Floats,
    columns: Floats,
    column_bits: Ints,
    in_use: Ints,
    limits: Floats,
    bases: Floats,
    largest: Floats,
    state: Ints,
    work: Floats,
    sums: Floats,
    small: Floats,
    family: Floats,
    lrt: Floats,
) -> None:
    """Fill in `lrt`, (positions, sets), for each data set at each position.

    prior        (positions, genotypes, m)
    design       (families, genotypes, k), less each family's first row; `starts` bounds the families
    w            (m,) weights
    traits       (sets, m), and `columns` (sets, c, m): the covariates without the means
    column_bits  (c,): a column is used where `in_use`, (sets, positions), has all of its bits
    limits       the tolerance, the most iterations, the variance's floor and the ridge

    The rest is scratch: bases (sets, c + 1, m), largest (sets, c + 1), state (sets, 2), work (genotypes + 3, m),
    sums (2, families, genotypes, c + 2), small (k + c + 4, max(k, c, genotypes)) and family (2, families).
    """
    genotypes, families, k, c = prior.shape[1], design.shape[0], design.shape[2], columns.shape[1]
    tolerance, most, floor = limits[0], int(limits[1]), limits[2]
    n, weighted = 0, False
    for weight in w:
        n += weight > 0
        weighted |= weight > 0 and weight != 1
    totals, centres = family[0], family[1]
    for f in range(families):
        totals[f] = 0.0
        for i in range(starts[f], starts[f + 1]):
            totals[f] += w[i]
    matrix, across = small[:k], small[k : k + c]
    effects, average, slopes, offsets = small[k + c], small[k + c + 1], small[k + c + 2], small[k + c + 3]
    found, counts = sums[0], sums[1]
    for s in range(len(traits)):
        state[s, 0] = -1

    for position in range(len(prior)):
        q = prior[position]
        for f in range(families):
            for g in range(1, genotypes):
                counts[f, g, 0] = _dot(q[g, starts[f] : starts[f + 1]], w[starts[f] : starts[f + 1]])
        for s in range(len(traits)):
            basis, y = bases[s], bases[s, c]
            if state[s, 0] != in_use[s, position]:
                # The null model: an orthonormal basis of its covariates, and its residuals with variance 1.
                state[s, 0], used = in_use[s, position], 0
                for j in range(c + 1):
                    if j == c or column_bits[j] & state[s, 0] == column_bits[j]:
                        target, source = (y, traits[s]) if j == c else (basis[used], columns[s, j])
                        for i in range(len(target)):
                            target[i] = source[i]
                        before = _project(target, w, starts, totals, basis, 0, work[0])
                        squares = _project(target, w, starts, totals, basis, used, work[0])
                        if j == c:
                            largest[s, c] = _rescale(y, np.sqrt(n / max(squares, 1e-300)))
                        elif squares > 1e-14 * before + 1e-26 * _dot(source, source):
                            largest[s, used] = _rescale(target, 1 / np.sqrt(squares))
                            used += 1
                state[s, 1] = used
            used = state[s, 1]

            for f in range(families):
                a, b = starts[f], starts[f + 1]
                for g in range(1, genotypes):
                    weighed = q[g, a:b]
                    if weighted:
                        weighed = work[g, a:b]
                        for i in range(b - a):
                            weighed[i] = q[g, a + i] * w[a + i]
                    found[f, g, 0], found[f, g, 1] = counts[f, g, 0], _dot(weighed, y[a:b])
                    for j in range(used):
                        found[f, g, 2 + j] = _dot(weighed, basis[j, a:b])

            previous, previous_gain, loglik = -1e150, 1e151, 0.0
            for _ in range(most + 1):
                # M step: (T - B B') E = u, by elimination, with the lower triangle only.
                for i in range(k):
                    effects[i] = 0.0
                    for j in range(i + 1):
                        matrix[i, j] = 0.0
                    matrix[i, i] = limits[3] * n
                    for j in range(used):
                        across[j, i] = 0.0
                for f in range(families):
                    for i in range(k):
                        average[i] = 0.0
                        for g in range(1, genotypes):
                            code = design[f, g, i]
                            if code != 0:
                                average[i] += code * found[f, g, 0]
                                effects[i] += code * found[f, g, 1]
                                for j in range(i + 1):
                                    matrix[i, j] += code * found[f, g, 0] * design[f, g, j]
                                for j in range(used):
                                    across[j, i] += code * found[f, g, 2 + j]
                        if average[i] != 0:
                            for j in range(i + 1):
                                matrix[i, j] -= average[i] * average[j] / totals[f]
                for column in range(used):
                    for i in range(k):
                        for j in range(i + 1):
                            matrix[i, j] -= across[column, i] * across[column, j]
                squares = float(n)
                for i in range(k):
                    matrix[i, i] = inverse = 1 / max(matrix[i, i], limits[3] * n)
                    squares -= effects[i] * effects[i] * inverse
                    for j in range(i + 1, k):
                        factor = matrix[j, i] * inverse
                        effects[j] -= factor * effects[i]
                        for h in range(i + 1, j + 1):
                            matrix[j, h] -= factor * matrix[h, i]
                for i in range(k - 1, -1, -1):
                    for j in range(i + 1, k):
                        effects[i] -= matrix[j, i] * effects[j]
                    effects[i] *= matrix[i, i]
                variance = max(squares / n, floor)
                precision = 1 / variance

                # E step, from the residuals r = y - X beta.
                r, reach, squares = y, largest[s, c], float(n)
                if used:
                    r = work[genotypes + 2]
                    for i in range(len(r)):
                        r[i] = y[i]
                    for j in range(used):
                        minus_beta = 0.0
                        for i in range(k):
                            minus_beta += across[j, i] * effects[i]
                        _add_multiple(r, basis[j], minus_beta)
                        reach += abs(minus_beta) * largest[s, j]
                        squares += minus_beta * minus_beta
                loglik, running = 0.0, 1.0
                for f in range(families):
                    centres[f] = slopes[0] = offsets[0] = exponent = 0.0
                    for g in range(1, genotypes):
                        slopes[g] = 0.0
                        for i in range(k):
                            slopes[g] += design[f, g, i] * effects[i]
                        centres[f] += slopes[g] * found[f, g, 0] / totals[f]
                    squares += totals[f] * centres[f] * centres[f]
                    for g in range(1, genotypes):
                        offsets[g] = slopes[g] * precision * (centres[f] - slopes[g] / 2)
                        slopes[g] *= precision
                        exponent = max(exponent, abs(slopes[g]) * reach + abs(offsets[g]))
                        found[f, g, 0] = found[f, g, 1] = 0.0
                    first, last = starts[f], starts[f + 1]
                    quick = exponent <= _NARROW and genotypes <= 4 and not weighted
                    if quick:
                        # So many individuals at a time that their product stays within exp(+-600).
                        length = 16 * int(37.5 / (exponent + 1e-3))
                        a1, b1 = slopes[1] / 32, offsets[1] / 32
                        for a in range(first, last, length):
                            b = min(a + length, last)
                            if genotypes == 2:
                                product, count, total = _expect_two(
                                    q[0, a:b], q[1, a:b], r[a:b], y[a:b], a1, b1, work[1, a:b]
                                )
                                found[f, 1, 1] += total
                            elif genotypes == 4:
                                product, count = _expect_four(q, a, b, r[a:b], slopes, offsets, work), 0.0
                            else:
                                a2, b2, p1, p2 = slopes[2] / 32, offsets[2] / 32, work[1, a:b], work[2, a:b]
                                product, count, count2 = _expect_three(
                                    q[0, a:b], q[1, a:b], q[2, a:b], r[a:b], a1, b1, a2, b2, p1, p2
                                )
                                found[f, 2, 0] += count2
                            found[f, 1, 0] += count
                            running *= product
                            if not 1e-20 < running < 1e20:
                                loglik, running = loglik + np.log(running), 1.0
                    else:
                        loglik += _expect_any(q, first, last, r[first:last], w[first:last], slopes, offsets, work)
                    for g in range(1, genotypes):
                        posterior = work[g, first:last]
                        if not quick or genotypes == 4:
                            for i in range(len(posterior)):
                                found[f, g, 0] += posterior[i]
                        if not quick or genotypes > 2:
                            found[f, g, 1] = _dot(posterior, y[first:last])
                        for j in range(used):
                            found[f, g, 2 + j] = _dot(posterior, basis[j, first:last])
                loglik += np.log(running) - 0.5 * (n * np.log(variance) + squares * precision - n)

                gain = loglik - previous
                if gain < 1e-10 or (gain < tolerance and gain * gain <= tolerance * (previous_gain - gain)):
                    break
                previous, previous_gain = loglik, gain
            lrt[position, s] = max(2 * loglik, 0.0)
