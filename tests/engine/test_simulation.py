from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.populations import POPULATIONS
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import F3
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.pedigree import unpacked
from qtldesk.engine.simulation.outbred import simulate_families
from qtldesk.engine.simulation.plan import Plan, PlannedEpistasis, PlannedQtl
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.formats.examples import examples
from tests.support import command, same_data, small_study


def test_a_seed_decides_everything():
    same_data(small_study(seed=7, missing=0.1, errors=0.01), small_study(seed=7, missing=0.1, errors=0.01))
    assert (small_study(seed=7).chromosomes[0].calls != small_study(seed=8).chromosomes[0].calls).any()


def test_missing_and_wrong_calls_come_at_their_rates():
    plan = {"individuals": 4000, "lengths": (40.0,)}
    clean, noisy = (
        small_study(**plan | extra).chromosomes[0].calls for extra in ({}, {"missing": 0.2, "errors": 0.05})
    )
    assert np.mean(noisy == 0) == pytest.approx(0.2, abs=0.012)
    assert np.mean((noisy != clean)[noisy > 0]) == pytest.approx(0.05, abs=0.007)


def test_a_qtl_off_the_map_is_refused():
    with pytest.raises(qtldesk.InputError, match="off the simulated map"):
        small_study(position=500.0)
    with pytest.raises(qtldesk.InputError, match="spacing"):
        Plan(spacing=0)


@pytest.mark.parametrize("key", ["mouse", "barley", "tomato"])
def test_each_example_is_labelled_and_shows_its_main_qtl(key):
    study, trait = qtldesk.example(key), examples()[key].plan.traits[0]
    peaks = qtldesk.scan(study, trait.name).peaks
    assert "simulated" in study.name
    assert peaks[0].lod > 5 and peaks[0].chromosome == trait.qtl[0].chromosome
    assert any(peak.covers(trait.qtl[0].position) for peak in peaks if peak.chromosome == trait.qtl[0].chromosome)


@pytest.mark.parametrize("population", POPULATIONS)
def test_the_heritability_is_as_asked(population):
    qtl = PlannedQtl("1", 10, 1, 0.5), PlannedQtl("1", 35, 0.8), PlannedQtl("2", 20, -0.6)
    design = Experiment(population=population, individuals=30_000, chromosomes=2, length=40, spacing=40, qtl=qtl)
    plan = replace(design, epistasis=(PlannedEpistasis(0, 1, 1.0), PlannedEpistasis(1, 2, 1.0))).tidied().plan()
    silent = replace(plan, traits=(replace(plan.traits[0], heritability=None, residual_sd=0),))
    whole, genetic = (simulate(one) for one in (plan, silent))
    groups = [rows for _, rows in whole.population.groups()] or [slice(None)]
    total, part = (sum(np.nanvar(study.trait("trait").values[rows]) for rows in groups) for study in (whole, genetic))
    assert part / total == pytest.approx(0.3, abs=0.012)


@pytest.mark.parametrize(
    ("cross", "frequencies", "recombinant"),
    [
        ("bc", [1 / 2] * 2, lambda r: r),
        ("dh", [1 / 2] * 2, lambda r: r),
        ("riself", [1 / 2] * 2, lambda r: 2 * r / (1 + 2 * r)),
        ("risib", [1 / 2] * 2, lambda r: 4 * r / (1 + 6 * r)),
        ("f2", [1 / 4, 1 / 2, 1 / 4], lambda r: 2 * r - 1.5 * r**2),
        ("f3", [3 / 8, 1 / 4, 3 / 8], lambda r: 1 - np.diag(F3.transition(np.array([r]))[0]) @ F3.start),
        ("4way", [1 / 4] * 4, lambda r: 1 - (1 - r) ** 2),
    ],
)
@pytest.mark.parametrize("as_family", [False, True])
def test_frequencies_and_recombination_match_theory(cross, frequencies, recombinant, as_family):
    families = (Mating(cross, tuple({"bc": "ABC", "4way": "ABCD"}.get(cross, "AB"))),) * as_family
    calls = (
        simulate(Plan(cross=cross, families=families, individuals=20_000, lengths=(15.0,), spacing=15))
        .chromosomes[0]
        .calls
    )
    np.testing.assert_allclose(np.unique(calls[0], return_counts=True)[1] / 20_000, frequencies, atol=0.013)
    assert np.mean(calls[0] != calls[1]) == pytest.approx(recombinant((1 - np.exp(-0.3)) / 2), abs=0.013)


def test_sibs_share_and_recombine_as_theory_says():
    study = simulate(Plan(sibship=2, individuals=40_000, lengths=(15.0,), spacing=15, marker_alleles=5000))
    alleles = np.stack(unpacked(study.chromosomes[0].calls.reshape(2, -1, 4)), axis=3)
    shared = (alleles[:, :, 2, :, None] == alleles[:, :, 3, None, :]).sum(axis=(2, 3))
    np.testing.assert_allclose(np.bincount(shared[0])[:3] / 20_000, [0.25, 0.5, 0.25], atol=0.013)
    assert np.corrcoef(shared)[0, 1] == pytest.approx(np.exp(-0.6), abs=0.02)


def test_the_command_writes_a_seeded_cross(tmp_path):
    flags = "--cross bc --individuals 300 --chromosomes 3 --length 60 --spacing 5 --qtl 1@20 3@40 --heritability 0.4"
    for name in "ab":
        assert command("simulate", *flags.split(), "--seed", 4, "--out", tmp_path / name)[0] == 0
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert qtldesk.fit(qtldesk.read(tmp_path / "a"), "trait", [("1", 20), ("3", 40)]).r2 == pytest.approx(0.4, abs=0.1)
    assert command("simulate", "--qtl", "9@5", "--out", tmp_path / "c")[0] == 2


def test_families_may_have_one_child():
    study = simulate(Plan(sibship=1, individuals=5))
    assert len(study.individuals) == 15
    assert study.trait("trait").known.sum() == 5


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"sibship": -1}, "at least one child"),
        ({"sibship": 2, "qtl_alleles": 1}, "at least two alleles"),
        ({"sibship": 2, "marker_alleles": 0}, "a marker at least one"),
    ],
)
def test_impossible_families_are_refused(settings, reason):
    with pytest.raises(InputError, match=reason):
        Plan(**settings)


def test_a_family_of_founders_alone_is_refused():
    with pytest.raises(InputError, match="at least one child"):
        simulate_families(Plan(), ((-1, -1), (-1, -1)))
