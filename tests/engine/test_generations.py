"""Later generations and advanced intercrosses: names, tables, X, dominance and progeny means."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.engine.analyses.checks.finding import DISTORTION, SWAPPED
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.map_estimation import estimate_map
from qtldesk.engine.genetics.correlation import with_alleles_swapped
from qtldesk.engine.genetics.crosses import AB, CROSSES, F2, Ending, Scheme, cross_by, cross_named, listed_crosses
from qtldesk.engine.genetics.crosses.cross import FEMALE, FORWARD, RECIPROCAL, REVERSE
from qtldesk.engine.genetics.crosses.later import later_generation
from qtldesk.engine.genetics.maps import recombination
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.meiosis import Breeder
from qtldesk.engine.simulation.plan import PlannedEpistasis, PlannedQtl, PlannedTrait
from tests.breeding import with_bred_x, with_progeny_means, x_of_offspring
from tests.support import lines_study, lods, small_study, with_chromosome, with_trait

LATER = ["f4", "f7", "bc2", "bc3-to-second", "bc1f3", "bc2f4-to-second", "bc1dh", "f2dh", "bc1f2dh", "bc2ril", "ail6"]
APART = np.array([0.0, 15.0])
BRED = 30_000


def assert_bred_like(cross, genotypes):
    states = len(cross.bits)
    left, right = genotypes.astype(int)
    seen = np.bincount(left * states + right, minlength=states**2).reshape(states, states)
    expected = BRED * cross.start[:, None] * cross.transition(recombination(np.diff(APART), "haldane"))[0]
    # Each generation of an intercross is a sample of the one before, and adds its own sampling variance.
    rounds = 1 if cross.chain_step is None else 5
    assert (np.abs(seen - expected) < 4 * np.sqrt(expected * rounds)).all()


@pytest.mark.parametrize("name", LATER)
def test_tables_match_breeding(name):
    cross = cross_named(name)
    assert_bred_like(cross, cross.breed(Breeder(APART, BRED, np.random.default_rng(1))))


@pytest.mark.parametrize(
    ("name", "direction"),
    [("4way", None), ("bc2", None), ("bc3-to-second", None)]
    + [(name, direction) for name in ("ail3", "ail6") for direction in (FORWARD, REVERSE, RECIPROCAL)],
)
def test_tables_of_x_match_breeding(name, direction):
    maternal, paternal = x_of_offspring(name, Breeder(APART, BRED, np.random.default_rng(2)), direction)
    groups = [group for group in cross_named(name).x_groups if group.direction == direction]
    assert len(groups) == 2
    for group in groups:
        has_three = group.sex == FEMALE and len(group.cross.bits) == 3
        assert_bred_like(group.cross, maternal + paternal if has_three else maternal)


@pytest.mark.parametrize("key", ["bc", "f2", "dh", "riself"])
def test_the_first_generations_are_special_cases(key):
    r = np.linspace(0, 0.5, 11)
    general = later_generation(CROSSES[key].scheme)
    np.testing.assert_allclose(general.transition_derivatives(r), CROSSES[key].transition_derivatives(r), atol=1e-12)
    np.testing.assert_allclose(general.start, CROSSES[key].start)


def test_the_highest_degrees_lose_no_accuracy():
    r = np.array([1e-9, 1e-4, 0.01, 0.3, 0.5])
    recombinant = -np.expm1(np.log1p(-2 * r[:-1]) + 98 * np.log1p(-r[:-1])) / 2
    np.testing.assert_allclose(cross_named("ail100").transition(r[:-1]), F2.transition(recombinant), rtol=1e-10)
    np.testing.assert_allclose(cross_named("f20").transition(r)[:, 0, 2], 2 * r / (1 + 2 * r), rtol=1e-4)
    late = cross_named("bc10f20")
    np.testing.assert_allclose(late.transition(r)[-1], np.tile(late.start, (3, 1)), rtol=1e-10)


@pytest.mark.parametrize(
    ("spellings", "scheme"),
    [
        (["bc", "bc1", "BC1F1"], Scheme(backcrosses=1)),
        (["f5", " F5 "], Scheme(selfings=4)),
        (["bc1f3", "BC1 F3", "bcf3"], Scheme(backcrosses=1, selfings=2)),
        (["bc2ril", "BC2-RIL", "bc2f3ril"], Scheme(backcrosses=2, ending=Ending.FIXED)),
        (["dh", "f1dh"], Scheme(ending=Ending.DOUBLED)),
        (["f2:4", "F2:F4"], Scheme(selfings=1, progeny_selfings=2)),
        (["ail8", "AIL F8"], Scheme.intercross(8)),
        (["bc2-to-second"], Scheme(backcrosses=2, to_second_parent=True)),
    ],
)
def test_breeders_names(spellings, scheme):
    for name in spellings:
        assert cross_named(name) is cross_by(scheme)
    assert cross_by(scheme).scheme == scheme


def test_each_cross_is_made_again_from_its_name():
    for cross in [*listed_crosses().values(), *map(cross_named, LATER)]:
        assert cross_named(cross.name) is cross


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("f1", "does not segregate"),
        ("bc0f3", "such as f5, bc2, bc1f3"),
        ("ril", "riself, risib"),
        ("f3:2", "later generation than the plants"),
        ("f99", "up to F20"),
        ("f5-to-second", "recurrent parent"),
        ("ail", "number of generations"),
        ("ail1", "from 2 to 100"),
    ],
)
def test_a_wrong_name_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        cross_named(name)


@pytest.mark.parametrize("name", ["f6", "bc2f4", "ail8"])
def test_a_fit_has_the_positions_error_of_its_curve(name):
    study = small_study(name, individuals=400, a=1.5, position=35.0)
    fit = qtldesk.fit(study, "trait", [("1", 35)])
    position = fit.parameter("Q1.position")
    step = 0.05
    below, above = (qtldesk.fit(study, "trait", [("1", position.estimate + h)], fixed=True) for h in (-step, step))
    curvature = (2 * fit.loglik - below.loglik - above.loglik) / step**2
    assert position.se == pytest.approx(curvature**-0.5, rel=0.03)


@pytest.mark.parametrize(
    ("name", "individuals", "reason"),
    [("f6", 160, None), ("f6", 159, "heterozygous"), ("bc3f2", 160, None), ("bc3f2", 120, "donor"), ("f3", 16, None)],
)
def test_dominance_needs_five_of_each_genotype(name, individuals, reason):
    study = small_study(name, individuals=individuals)
    scan = qtldesk.scan(study, "trait", step=10)
    notes = [warning for warning in scan.warnings if "Dominance was left out" in warning]
    additive = qtldesk.scan(study, "trait", step=10, effects="additive")
    assert np.allclose(lods(scan), lods(additive)) == (reason is not None)
    assert [reason in note for note in notes] == ([True] if reason else [])
    if reason:
        with pytest.raises(InputError, match=reason):
            qtldesk.scan(study, "trait", effects="dominance")


def test_families_of_later_generations_share_their_lines_effects():
    described = ("f8 AB", "bc2f3 ACC", "bc1dh BCB", "f2:3 CD", "ail5 AD")
    study = lines_study([Mating(kind, tuple(lines)) for kind, lines in map(str.split, described)], individuals=750)
    fit = qtldesk.fit(study, "trait", [("1", 33)], fixed=True)
    for line, a in zip("ABCD", np.linspace(-1.2, 1.2, 4), strict=True):
        found = fit.parameter(f"Q1.a[{line}]")
        assert found.estimate == pytest.approx(a, abs=3 * found.se)
    assert any("Dominance was left out for A x B" in warning for warning in fit.warnings)
    with pytest.raises(InputError, match="recurrent parent must be one of"):
        Mating("bc2", ("A", "B", "C"))


@pytest.mark.parametrize("name", ["f2:3", "f2:4", "f4:5"])
def test_progeny_means_give_the_plants_own_effects(name):
    def value(first, second):
        a1, a2 = 1 - first, 1 - second
        d1, d2 = (first == 1) - 0.5, (second == 1) - 0.5
        return a1 + 0.8 * d1 + 0.3 * a1 * a2 - 0.6 * a1 * d2 + 1.2 * d1 * d2

    study = with_progeny_means(name, value, plants=3000)
    fit = qtldesk.fit(study, "trait", [("1", 0), ("2", 0)], epistasis=[(1, 2)], fixed=True)
    truth = {"Q1.a": 1, "Q1.d": 0.8, "Q2.d": 0, "Q1.a:Q2.a": 0.3, "Q1.a:Q2.d": -0.6, "Q1.d:Q2.d": 1.2, "mean": 0}
    for parameter, size in truth.items():
        assert fit.parameter(parameter).estimate == pytest.approx(size, abs=3.5 * fit.parameter(parameter).se)
    assert fit.parameter("Q1.d").estimate > 0.6  # unscaled, it would be 0.4 or 0.2


def test_epistasis_of_linked_qtl_in_progeny_means_is_called_approximate():
    study = small_study("f2:3")
    linked, unlinked = (
        qtldesk.fit(study, "trait", [("1", 10), second], epistasis=[(1, 2)], fixed=True)
        for second in (("1", 50), ("2", 10))
    )
    assert any("approximate" in warning for warning in linked.warnings)
    assert not any("approximate" in warning for warning in unlinked.warnings)


def test_shares_of_variance_are_fishers_where_the_codes_are_not_orthogonal():
    """In a BC2 DH the code x has mean 3/4 and variance v = 7/16. So x1 x2 is mostly additive."""
    qtl = (PlannedQtl("1", 30.0, a=0), PlannedQtl("2", 20.0, a=0))
    trait = PlannedTrait(qtl=qtl, epistasis=(PlannedEpistasis(0, 1, 1.0),), residual_sd=0.5)
    study = small_study("bc2dh", individuals=4000, traits=(trait,))
    fit = qtldesk.fit(study, "trait", [("1", 30), ("2", 20)], epistasis=[(1, 2)], fixed=True)
    v = 7 / 16
    parts = np.array([v * 0.75**2, v * 0.75**2, v**2])
    np.testing.assert_allclose([term.share for term in fit.terms], parts / (parts.sum() + 0.25), atol=0.04)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("4way", {"Q1.a[female]": 0.2, "Q1.a[male]": 1}),
        ("bc2", {"Q1.a[female]": 0.2, "Q1.a[male]": 1}),
        ("ail6", {"Q1.a[female]": 1, "Q1.d[female]": 0.8, "Q1.a[male]": 1}),
    ],
)
def test_a_qtl_on_x_is_fitted_within_each_sex(name, truth):
    fit = qtldesk.fit(with_bred_x(name, d=0.8, individuals=600), "trait", [("X", 30)], fixed=True)
    for parameter, size in truth.items():
        assert fit.parameter(parameter).estimate == pytest.approx(size, abs=3 * fit.parameter(parameter).se)
    assert "AY male individuals average" in fit.qtl[0].sentence


def test_the_sex_in_a_four_way_cross_follows_from_the_fathers_allele():
    study = with_bred_x("4way")
    unsexed = replace(study, traits={"trait": study.traits["trait"]})
    stated, found = (qtldesk.scan(one, "trait", chromosomes=["X"]) for one in (study, unsexed))
    np.testing.assert_allclose(lods(found), lods(stated))


def test_an_x_that_recombines_in_the_father_is_left_out():
    scan = qtldesk.scan(with_chromosome(small_study("4way"), 0, name="X", is_x=True), "trait", step=20)
    assert [curve.chromosome for curve in scan.curves] == ["2"]
    assert any("both of the father's alleles" in warning for warning in scan.warnings)


def test_an_intercross_follows_its_direction_on_x():
    study = with_bred_x("ail3", direction=REVERSE)
    on_x = with_trait(study, "pgm", np.ones(300)).segregation(study.all_rows, on_x=True)
    assert [family.cross.start[0] for family in on_x.families] == pytest.approx([1 / 8, 1 / 4])
    assert not on_x.notes
    assert "crossed both ways" in study.segregation(study.all_rows, on_x=True).notes[0]


@pytest.mark.parametrize("name", ["f6", "bc3", "bc3f2", "ail6"])
def test_checks_pass_sound_data_and_the_map_is_found_again(name):
    study = small_study(name, a=0, individuals=400, spacing=5.0, lengths=(60.0, 60.0))
    assert not qtldesk.info(study).findings
    lengths = [chromosome.positions[-1] for chromosome in finish(estimate_map(study)).chromosomes]
    assert np.mean(lengths) == pytest.approx(60, rel=0.2)


@pytest.mark.parametrize("name", ["f8", "bc3", "bc3f2"])
def test_checks_find_faults_where_a_genotype_is_rare(name):
    study = small_study(name, a=0, individuals=150, spacing=5.0)
    calls = study.chromosomes[0].calls.copy()
    calls[4] = with_alleles_swapped(study.population.cross, calls[4])
    calls[10, ::2] = AB
    found = {one.key: one for one in qtldesk.info(with_chromosome(study, 0, calls=calls)).findings}
    markers = study.chromosomes[0].markers
    assert [row.marker for row in found[SWAPPED].rows] == [markers[4]]
    assert markers[10] in [row.marker for row in found[DISTORTION].rows]
