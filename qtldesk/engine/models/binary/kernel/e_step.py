"""The E step. With the chance c_g of a member's outcome and the density f_g of its measurement, if it has one,

    L = sum_g Q_g c_g f_g        p_g = Q_g c_g f_g / L.

`prior` is Q, (individuals, genotypes), and `owners` says whose Q each member gets.
"""

from typing import NamedTuple

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.models.binary.kernel.arrays import Cells, Lanes, LanesArray, State
from qtldesk.engine.models.binary.kernel.functions import LOG_2, exp2, log
from qtldesk.engine.models.binary.kernel.lanes import exponent, lanes, larger, mantissa
from qtldesk.engine.models.compiled.compiling import loop, routine

# The floor keeps a surprising individual's likelihood above zero.
_LEAST_EXPONENT = -660.0


class _Product(NamedTuple):
    """mantissa * 2^exponent, which never underflows. A logarithm would cost as much as all else for a member."""

    mantissa: Lanes
    exponent: Lanes


@loop
def _times(product: _Product, factor: Lanes) -> _Product:
    joined = product.mantissa * factor
    return _Product(mantissa(joined), product.exponent + exponent(joined))


@routine
def start_from_prior(prior: LanesArray, owners: Ints, cells: Cells, state: State) -> None:
    """The sums with Q in place of p."""
    for cell in range(len(cells.signs)):
        for g in range(len(state.terms)):
            count = lanes(0.0)
            total = lanes(0.0)
            for member in range(cells.starts[cell], cells.starts[cell + 1]):
                count += prior[owners[member], g]
                total += prior[owners[member], g] * cells.y[member]
            state.counts[g, cell] = count
            state.sums[g, cell] = total


@routine
def e_step(prior: LanesArray, owners: Ints, cells: Cells, state: State, variance: Lanes) -> Lanes:
    """Replaces the sums. Returns the log likelihood."""
    # Given the number of genotypes, the compiler writes out their short loops, which halves the time.
    genotypes = len(state.terms)
    if genotypes == 2:
        return _e_step(prior, owners, cells, state, variance, 2)
    if genotypes == 3:
        return _e_step(prior, owners, cells, state, variance, 3)
    return _e_step(prior, owners, cells, state, variance, genotypes)


@loop
def _e_step(prior: LanesArray, owners: Ints, cells: Cells, state: State, variance: Lanes, genotypes: int) -> Lanes:
    product = _Product(lanes(1.0), lanes(0.0))
    steepness = (-0.5 / LOG_2) / variance
    for cell in range(len(cells.signs)):
        for g in range(genotypes):
            state.counts[g, cell] = lanes(0.0)
        if cells.is_measured[cell]:
            product = _add_measured(prior, owners, cells, cell, state, genotypes, steepness, product)
        else:
            product = _add_unmeasured(prior, owners, cells, cell, state, genotypes, product)
    loglik = log(product.mantissa) + LOG_2 * product.exponent
    return loglik - log(variance) * (cells.measured_count / 2)


@loop
def _add_unmeasured(
    prior: LanesArray, owners: Ints, cells: Cells, cell: int, state: State, genotypes: int, product: _Product
) -> _Product:
    for member in range(cells.starts[cell], cells.starts[cell + 1]):
        owner = owners[member]
        likelihood = lanes(0.0)
        for g in range(genotypes):
            likelihood += prior[owner, g] * state.chances[g, cell]
        product = _times(product, likelihood)
        inverse = 1 / likelihood
        for g in range(genotypes):
            state.counts[g, cell] += prior[owner, g] * inverse
    for g in range(genotypes):
        state.counts[g, cell] *= state.chances[g, cell]
    return product


@loop
def _add_measured(
    prior: LanesArray,
    owners: Ints,
    cells: Cells,
    cell: int,
    state: State,
    genotypes: int,
    steepness: Lanes,
    product: _Product,
) -> _Product:
    """The density is 2^(steepness (y - mean)^2), but for a factor that is the same for all."""
    for g in range(genotypes):
        state.sums[g, cell] = lanes(0.0)
    for member in range(cells.starts[cell], cells.starts[cell + 1]):
        owner = owners[member]
        y = cells.y[member]
        likelihood = lanes(0.0)
        for g in range(genotypes):
            residual = y - state.means[g, cell]
            density = exp2(larger(steepness * residual * residual, _LEAST_EXPONENT))
            term = prior[owner, g] * state.chances[g, cell] * density
            state.terms[g] = term
            likelihood += term
        product = _times(product, likelihood)
        inverse = 1 / likelihood
        weighted_y = inverse * y
        for g in range(genotypes):
            state.counts[g, cell] += state.terms[g] * inverse
            state.sums[g, cell] += state.terms[g] * weighted_y
    return product
