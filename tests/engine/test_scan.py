import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qtldesk
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan import scan as scanning
from qtldesk.engine.analyses.scan.cofactors import forward_selection
from qtldesk.engine.analyses.scan.peaks import credible_interval, nearest_summit, peak_around, support_interval
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.json_values import from_json, to_json
from qtldesk.engine.genetics.crosses import AA, AB, BB, CROSSES
from qtldesk.engine.models.interval_mapping import CompositeMapping
from qtldesk.engine.models.registry import model_from_dict
from qtldesk.engine.models.trait_model import TraitModel
from tests.support import lods, small_study, with_chromosome, with_trait

crosses = st.sampled_from(list(CROSSES))


def regression_lod(y, null, added):
    squares = [np.linalg.lstsq(x, y)[1][0] for x in (null, np.column_stack([null, added]))]
    return len(y) / 2 * np.log10(squares[0] / squares[1])


@given(cross=crosses, seed=st.integers(0, 999), power=st.integers(-9, 9), shift=st.sampled_from([0, -3, 1e5]))
def test_the_lod_ignores_the_traits_units(cross, seed, power, shift):
    study = small_study(cross, seed=seed, individuals=60, missing=0.1)
    rescaled = with_trait(study, "trait", -(10.0**power) * (study.traits["trait"].values + shift))
    np.testing.assert_allclose(*(lods(qtldesk.scan(s, "trait", step=5)) for s in (study, rescaled)), atol=1e-6)


@given(cross=crosses, seed=st.integers(0, 999), cofactors=st.integers(0, 3))
def test_the_lod_ignores_the_order_of_individuals(cross, seed, cofactors):
    study = small_study(cross, seed=seed, individuals=60, missing=0.1)
    order = np.random.default_rng(seed).permutation(60)
    shuffled = with_trait(study, "trait", study.traits["trait"].values[order])
    shuffled = replace(shuffled, chromosomes=tuple(replace(c, calls=c.calls[:, order]) for c in study.chromosomes))
    found = (lods(qtldesk.scan(s, "trait", step=5, cofactors=cofactors)) for s in (study, shuffled))
    np.testing.assert_allclose(*found, atol=1e-6)


@pytest.mark.parametrize("effects", ["full", "additive", "dominance"])
@pytest.mark.parametrize("probabilities", ["multipoint", "flanking"])
def test_at_a_typed_marker_the_lod_is_that_of_a_regression(effects, probabilities):
    random = np.random.default_rng(0)
    block, age = random.integers(0, 3, 120), random.normal(2020, 1, 120)
    study = with_trait(with_trait(small_study(d=0.8), "block", block, ("a", "b", "c")), "age", age)
    options = {"effects": effects, "probabilities": probabilities, "error_prob": 0}
    curve = qtldesk.scan(study, "trait", step=0, covariates=["block", "age"], **options).curves[0]
    for calls, lod in zip(study.chromosomes[0].calls, curve.lod, strict=True):
        a, d = (calls == AA) * 1.0 - (calls == BB), calls == AB
        added = {"full": np.column_stack([a, d]), "additive": a, "dominance": d}[effects]
        null = np.column_stack([np.eye(3)[block], age])
        assert lod == pytest.approx(regression_lod(study.traits["trait"].values, null, added), abs=1e-6)


def test_a_cofactor_is_dropped_within_the_window_of_the_flanking_markers():
    study = small_study("bc")
    plain = qtldesk.scan(study, "trait").curves[0]
    composite = qtldesk.scan(study, "trait", cofactors=["D1M5"], window=10).curves[0]  # at 40 cM
    same = plain.positions[np.abs(plain.lod - composite.lod) < 1e-9]
    assert same.tolist() == list(range(20, 60))


def test_forward_selection_equals_trying_every_marker():
    random = np.random.default_rng(2)
    codes, x = random.normal(size=(15, 2, 50)), np.column_stack([np.ones(50), random.normal(size=50)])
    y = codes[3, 0] + codes[9, 1] + random.normal(size=50)
    chosen, grown = [], x
    for _ in range(4):
        others = [k for k in range(15) if k not in chosen]
        chosen.append(max(others, key=lambda k: regression_lod(y, grown, codes[k].T)))
        grown = np.column_stack([grown, codes[chosen[-1]].T])
    assert forward_selection(codes, y[None], x.T[None, 1:], 4)[0].tolist() == chosen


def test_the_curve_depends_on_neither_the_grid_nor_the_blocks_nor_the_algorithm(monkeypatch):
    study = small_study("riself", missing=0.2)
    fine = qtldesk.scan(study, "trait", step=0.5).curves[0]
    monkeypatch.setattr(scanning, "BLOCK_CELLS", 700)
    coarse = qtldesk.scan(study, "trait", step=2, algorithm="ecm").curves[0]
    np.testing.assert_allclose(fine.lod[::4], coarse.lod, atol=1e-5)


def test_individuals_without_the_trait_or_a_covariate_are_left_out_and_counted():
    study = small_study()
    study = with_trait(study, "trait", np.where(np.arange(120) < 5, np.nan, study.traits["trait"].values))
    study = with_trait(study, "age", np.where(np.arange(120) % 60 == 2, np.nan, np.arange(120)))
    result = qtldesk.scan(study, "trait", covariates=["age"])
    assert result.n == 114
    assert "6 individuals" in result.warnings[0]


def test_a_chromosome_with_one_marker_or_no_calls_is_scanned():
    study = small_study()
    second = study.chromosomes[1]
    lone = with_chromosome(study, 1, markers=second.markers[:1], positions=second.positions[:1], calls=second.calls[:1])
    assert len(qtldesk.scan(lone, "trait").curves[1].lod) == 1
    assert qtldesk.scan(with_chromosome(study, 1, calls=second.calls * 0), "trait").curves[1].lod.max() < 1e-6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"trait": "weight"}, "no trait “weight”"),
        ({"trait": "flat"}, "is 3 in every individual"),
        ({"trait": "pen"}, "holds categories"),
        ({"trait": "rare"}, "Only 3 individuals"),
        ({"covariates": ["trait"]}, "both the trait and a covariate"),
        ({"covariates": ["double"]}, "explain “trait” exactly"),
        ({"cofactors": ["D1M99"]}, "no marker “D1M99”"),
        ({"cofactors": 90}, "too many"),
        ({"chromosomes": ["7"]}, "no chromosome “7”"),
        ({"effects": "dominance"}, "Dominance cannot be estimated"),
        ({"step": float("nan")}, "The step"),
        ({"error_prob": 2}, "error rate"),
    ],
)
def test_unusable_settings_name_their_cause(options, words):
    study = with_trait(with_trait(small_study("bc"), "flat", [3] * 120), "pen", [0, 1, 2] * 40, ("x", "y", "z"))
    study = with_trait(
        with_trait(study, "rare", [1, 2, 4] + [np.nan] * 117), "double", 2 * study.traits["trait"].values
    )
    with pytest.raises(qtldesk.InputError, match=words):
        qtldesk.scan(study, **{"trait": "trait"} | options)


def test_settings_round_trip_through_json():
    model = CompositeMapping(trait="t", covariates=("sex",), cofactors=("m1", "m2"), map_function="kosambi")
    for settings in (
        ScanSettings(model=model, chromosomes=("1", "X")),
        FitSettings(model=model, qtl=(Locus("5", 28.0),), fixed=True),
    ):
        assert (
            from_json(type(settings), json.loads(json.dumps(to_json(settings))), {TraitModel: model_from_dict})
            == settings
        )


def test_intervals_of_a_known_curve():
    x = np.arange(101.0)
    lod = 8 - (x - 50) ** 2 / (2 * 5**2 * np.log(10))  # 10^LOD is a normal density with SD 5
    assert support_interval(x, lod) == (36, 64)
    assert credible_interval(x, lod) == (39, 60)


def test_a_lesser_peak_has_its_own_interval_only_behind_a_deep_valley():
    x, chromosome = np.arange(0.0, 81, 10), small_study().chromosomes[0]
    assert peak_around(chromosome, x, np.array([0, 4, 9, 4, 1, 2, 5, 2, 0.0]), 6).support == (50, 70)
    assert peak_around(chromosome, x, np.array([0, 4, 9, 4, 4, 4, 5, 2, 0.0]), 6).position == 20


def test_a_click_climbs_past_tied_markers():
    assert nearest_summit(np.array([0, 1, 1, 2, 3.0]), np.array([0, 1, 1, 2, 1.0]), 0.0, 0.0) == 3
