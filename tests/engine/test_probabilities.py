from itertools import product

import numpy as np
import pytest

from qtldesk.engine.genetics.crosses import AA, AB, BACKCROSS, BB, CROSSES, F2, MISSING, NOT_AA
from qtldesk.engine.genetics.flanking import Flanking
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.maps import interval_of, map_distance, recombination, scan_positions
from qtldesk.engine.genetics.meiosis import Breeder

MARKERS = np.array([0.0, 12.0, 12.0, 30.0, 55.0])
each_cross = pytest.mark.parametrize("cross", CROSSES.values(), ids=CROSSES)


def random_calls(cross, count=12):
    partial = [cross.bits[0] | cross.bits[1], cross.bits[1] | cross.bits[-1]] if len(cross.bits) > 2 else []
    choices = np.array([MISSING, *cross.bits, *partial], dtype=np.uint8)
    return np.random.default_rng(4).choice(choices, (len(MARKERS), count))


@each_cross
@pytest.mark.parametrize("map_function", ["haldane", "kosambi"])
@pytest.mark.parametrize("position", [0.0, 5.0, 12.0, 41.5, 55.0])
def test_multipoint_equals_a_sum_over_every_path(cross, map_function, position):
    calls, error = random_calls(cross), 0.02
    at = int(np.searchsorted(MARKERS, position, side="right"))
    loci, calls_with_gap = np.insert(MARKERS, at, position), np.insert(calls, at, MISSING, axis=0)
    steps, emission = cross.transition(recombination(np.diff(loci), map_function)), cross.emission(error)
    expected = np.zeros((len(cross.bits), calls.shape[1]))
    for path in product(range(len(cross.bits)), repeat=len(loci)):
        chance = cross.start[path[0]] * np.prod([steps[k, path[k], path[k + 1]] for k in range(len(steps))])
        expected[path[at]] += chance * np.prod(
            [emission[g, row] for g, row in zip(path, calls_with_gap, strict=True)], 0
        )
    found = Multipoint(cross, MARKERS, calls, error, map_function).at(np.array([position]))[0]
    np.testing.assert_allclose(found, expected / expected.sum(axis=0), atol=1e-10)


@each_cross
def test_transitions_agree_with_simulated_breeding(cross):
    count, states = 30_000, len(cross.bits)
    left, right = cross.breed(Breeder(np.array([0.0, 15.0]), count, np.random.default_rng(1)))
    seen = np.bincount(left * states + right, minlength=states**2).reshape(states, states)
    expected = count * cross.start[:, None] * cross.transition(recombination(np.array([15.0]), "haldane"))[0]
    assert (np.abs(seen - expected) < 4 * np.sqrt(expected)).all()


def test_errors_are_shared_as_documented():
    table = F2.emission(0.01)
    np.testing.assert_allclose(table[:, AA], [0.99, 0.005, 0.005])
    np.testing.assert_allclose(table[:, NOT_AA], [0.01, 0.995, 0.995])
    np.testing.assert_allclose(table[:, MISSING], 1)
    np.testing.assert_allclose(BACKCROSS.emission(0.01)[:, AB], [0.01, 0.99])


@pytest.mark.parametrize("map_function", ["haldane", "kosambi"])
@pytest.mark.parametrize(
    ("key", "flanking"), [(k, f) for k in CROSSES for f in (False, True) if (k, f) != ("f3", True)]
)
def test_derivatives_equal_finite_differences(key, map_function, flanking):
    cross, h = CROSSES[key], 1e-3
    data = cross, MARKERS, random_calls(cross, 40)
    chain = Flanking(*data, map_function) if flanking else Multipoint(*data, 0.01, map_function)
    below, here, above = chain.at(np.array([21 - h, 21, 21 + h]))
    q, slope, bend = chain.derivatives(21.0)
    np.testing.assert_allclose(q, here, atol=1e-12)
    np.testing.assert_allclose(slope, (above - below) / (2 * h), atol=1e-8)
    np.testing.assert_allclose(bend, (above - 2 * here + below) / h**2, atol=1e-7)


def test_flanking_probabilities_are_kao_and_zengs_table_2():
    calls = np.array(list(product([AA, AB, BB], repeat=2)), dtype=np.uint8).T
    r_left, r = recombination(np.array([6.0, 20.0]), "haldane")
    p, c = r_left / r, r**2 / (r**2 + (1 - r) ** 2)
    table = [
        [1, 0, 0],
        [1 - p, p, 0],
        [(1 - p) ** 2, 2 * p * (1 - p), p**2],
        [p, 1 - p, 0],
        [c * p * (1 - p), 1 - 2 * c * p * (1 - p), c * p * (1 - p)],
        [0, 1 - p, p],
        [p**2, 2 * p * (1 - p), (1 - p) ** 2],
        [0, p, 1 - p],
        [0, 0, 1],
    ]
    found = Flanking(F2, np.array([0.0, 20.0]), calls, "haldane").at(np.array([6.0]))[0]
    np.testing.assert_allclose(found.T, table, atol=1e-12)


def test_flanking_skips_untyped_markers():
    calls = np.array([[AA, AA, 0], [0, 0, 0], [AB, 0, 0]], dtype=np.uint8)
    found = Flanking(BACKCROSS, np.array([0.0, 10.0, 20.0]), calls, "haldane").at(np.array([5.0]))[0]
    near, whole = recombination(np.array([5.0, 20.0]), "haldane")
    np.testing.assert_allclose(found[1], [near / whole, near, 0.5])


def test_conflicting_calls_at_tied_markers_with_no_error_rate_stay_finite():
    calls = np.array([[AA], [BB], [AA]], dtype=np.uint8)
    found = Multipoint(F2, np.array([0.0, 0.0, 9.0]), calls, 0.0, "haldane").at(np.array([0.0, 4.0]))
    np.testing.assert_allclose(found.sum(axis=1), 1)


def test_scan_positions_are_the_markers_and_a_grid_from_the_first():
    positions, index = scan_positions(np.array([3.3, 5.3000000001, 5.3000000002, 6.0]), 1.0)
    np.testing.assert_allclose(positions, [3.3, 4.3, 5.3, 5.3, 6.0])
    assert index.tolist() == [0, -1, 1, 2, 3]


def test_a_position_on_a_marker_belongs_to_the_interval_on_its_right():
    assert interval_of(MARKERS, np.array([0, 11.9, 12, 55]))[0].tolist() == [0, 0, 2, 3]


@pytest.mark.parametrize(("map_function", "r"), [("haldane", 0.164840), ("kosambi", 0.189974)])
def test_map_functions(map_function, r):
    assert recombination(np.array(20.0), map_function) == pytest.approx(r, abs=1e-6)
    assert map_distance(np.array(r), map_function) == pytest.approx(20, abs=1e-3)
