"""What Watch EM draws and says, without the window."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.classroom.watch.case import run_case
from qtldesk.engine.analyses.classroom.watch.family import families_of
from qtldesk.engine.analyses.classroom.watch.information import errors_at, matrices_at
from qtldesk.engine.analyses.classroom.watch.steps import run_climbs, stage_of, steps_of
from qtldesk.engine.analyses.classroom.watch.two_maxima import run_two_maxima
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.crosses.calls import AA, AB, BB
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.project.wording import watch as wording
from tests.support import lines_study, small_study, with_chromosome, with_trait


def wide(**plan):
    return small_study(**{"spacing": 40, "position": 20, "individuals": 200} | plan)


def with_covariate():
    study = wide()
    age = np.random.default_rng(1).normal(50, 10, 200)
    return with_trait(with_trait(study, "age", age), "trait", study.trait("trait").values + 0.3 * age)


def binary():
    study = with_covariate()
    return with_trait(study, "trait", (wide().trait("trait").values > 10).astype(float))


def on_x():
    """An F2's sons and daughters, whose X is a backcross's chromosome in each sex's own codes."""
    gametes = wide(cross="bc")
    is_male = np.arange(200) % 2
    calls = np.where(gametes.chromosomes[0].calls == AA, AA, np.where(is_male, BB, AB)).astype(np.uint8)
    study = with_chromosome(wide(), 0, name="X", is_x=True, calls=calls)
    study = with_trait(study, "trait", gametes.trait("trait").values + 3 * is_male)
    return with_trait(study, "Sex", is_male, ("F", "M"))


#: Each kind of model: its study, its chromosome and its options.
KINDS = {
    "plain": (wide, "1", {}),
    "backcross": (lambda: wide(cross="bc"), "1", {}),
    "additive": (wide, "1", {"effects": "additive"}),
    "covariate": (with_covariate, "1", {"covariates": ["age"]}),
    "linked cofactor": (wide, "1", {"cofactors": ["D1M3"]}),
    "weights": (
        lambda: with_trait(wide(), "n", 1.0 + np.arange(200) % 5),
        "1",
        {"counts": "n", "repeatability": 0.3},
    ),
    "binary": (binary, "1", {"trait_model": "binary", "covariates": ["age"]}),
    "x": (on_x, "X", {}),
    "lines": (lambda: lines_study(spacing=40), "1", {"variances": "family"}),
}


def watched(study, chromosome="1", position=20, **options):
    fit = qtldesk.fit(study, "trait", [(chromosome, position)], **options)
    case = finish(run_case(study, fit.as_fixed(), is_peak=not fit.settings.fixed))
    return fit, case, finish(run_climbs(case, case.usual_start))


@pytest.fixture(scope="module", params=KINDS)
def each_kind(request):
    make, chromosome, options = KINDS[request.param]
    return watched(make(), chromosome, **options)


@pytest.fixture(scope="module")
def plain():
    return watched(wide())


@pytest.fixture(scope="module")
def two_maxima():
    case, start = finish(run_two_maxima())
    return case, finish(run_climbs(case, start))


def last_stage(case, climb):
    return stage_of(case, climb, climb.iterations)


def test_the_errors_at_the_end_are_the_fits(each_kind):
    fit, case, climbs = each_kind
    reported = {parameter.name.removeprefix("Q1."): parameter for parameter in fit.parameters}
    for climb in climbs.values():
        errors = errors_at(case, climb.end)
        assert [one.name for one in errors] == ["position", *case.names]
        for one in errors:
            assert one.se == pytest.approx(reported[one.name].se, rel=1e-3)
            assert one.estimate == pytest.approx(reported[one.name].estimate, abs=1e-3 * one.se)
            assert one.if_known < one.se


def test_the_observed_matrix_on_show_inverts_to_the_fits_covariance(plain):
    fit, case, climbs = plain
    information = matrices_at(case, climbs["em"].end).information
    np.testing.assert_allclose(np.linalg.inv(information.observed), fit.covariance, rtol=1e-2, atol=1e-6)
    assert not information.complete[0, 1:].any()


def test_the_dashed_lines_end_at_the_fits_genotype_means(each_kind):
    fit, case, climbs = each_kind
    reported = {one.mean.name: one.mean.estimate for one in fit.qtl[0].classes}
    for family in families_of(case):
        names = [case.study.population.class_name(one, family.family.name) for one in family.family.cross.genotypes]
        assert family.means(climbs["em"].end) == pytest.approx([reported[name] for name in names], abs=1e-3)
    assert sum(family.size for family in families_of(case)) == fit.n


def test_each_curve_peaks_on_its_dashed_line_and_holds_its_share_of_the_family(each_kind):
    _, case, climbs = each_kind
    if not case.is_normal:
        return
    end = climbs["em"].end
    for family in families_of(case):
        values = family.values(end)
        x = np.linspace(values.min() - 6, values.max() + 6, 3000)
        curves = family.curves(end, x)
        assert x[curves.argmax(axis=1)] == pytest.approx(family.means(end), abs=x[1] - x[0])
        assert curves.sum(axis=1) * (x[1] - x[0]) == pytest.approx(family.own(case.prior).sum(axis=1), rel=1e-3)
        # The bars lie under the curves.
        assert values.mean() == pytest.approx(np.average(x, weights=curves.sum(axis=0)), abs=0.2)


def test_a_dragged_mean_arrives_where_it_was_dropped(each_kind):
    _, case, _ = each_kind
    for family in families_of(case):
        moved = family.with_mean(case.usual_start, 1, 0.25)
        assert family.means(moved)[1] == pytest.approx(0.25)


def test_with_cofactors_the_order_of_the_curves_follows_the_sign_of_a(two_maxima):
    case, climbs = two_maxima
    (family,) = families_of(case)
    signs = []
    for climb in climbs.values():
        a = case.estimates(climb.end)[0]
        first, _, last = family.means(climb.end)
        assert first - last == pytest.approx(2 * a)
        signs.append(np.sign(a))
    assert signs == [-1, 1]


def test_each_conditional_step_maximises_over_its_own_parameters_alone(two_maxima):
    case, climbs = two_maxima
    mixture = case.regression.mixture
    previous = climbs["ecm"].iterate(0)
    for index, step in enumerate(steps_of(case, "ecm")):
        stage = stage_of(case, climbs["ecm"], 1, index)
        changed = ~np.isclose(case.estimates(stage.parameters), case.estimates(previous), rtol=0, atol=1e-12)
        assert np.flatnonzero(changed).tolist() == list(step.changes)
        weights = stage.probabilities.ravel()
        score = weights @ mixture.derivatives(stage.parameters, *mixture.components(), weights).scores
        assert score[list(step.changes)] == pytest.approx(0, abs=1e-7)
        previous = stage.parameters


def test_each_step_has_its_own_sentence(plain, two_maxima):
    _, case, climbs = plain
    (family,) = families_of(case)
    stages = [stage_of(case, climbs["em"], 0), last_stage(case, climbs["em"])]
    for algorithm, climb in climbs.items():
        first = 0 if algorithm == "em" else 1
        stages += [stage_of(case, climb, 1, k) for k in range(first, len(steps_of(case, algorithm)))]
    phrases = ["markers alone", "has converged", "Bayes", "all estimates", "held: a ", "held: d ", "the mean:", "last"]
    sentences = [wording.step_sentence(family, stage) for stage in stages]
    assert [[phrase in sentence for phrase in phrases] for sentence in sentences] == np.eye(8, dtype=bool).tolist()
    titles = [wording.step_title(case, stage).split(": ")[-1] for stage in stages[2:]]
    assert titles == ["E step", "M step", *(f"CM step for {name}" for name in ("a", "d", "mean", "variance"))]

    case, climbs = two_maxima
    (family,) = families_of(case)
    assert "the mean and the covariates" in wording.step_sentence(family, stage_of(case, climbs["ecm"], 1, 3))


def test_only_a_binary_trait_takes_newton_steps_and_only_covariates_adjust_the_axis(each_kind):
    _, case, climbs = each_kind
    sentence = wording.step_sentence(families_of(case)[0], stage_of(case, climbs["em"], 1))
    assert ("Newton" in sentence) == (not case.is_normal)
    assert ("adjusted for" in wording.trait_axis_title(case)) == (case.is_normal and bool(case.covariates))
    assert wording.covariate_caution(case) == ""


def test_two_maxima_are_explained_only_where_there_are_two(plain, two_maxima):
    case, climbs = two_maxima
    (family,) = families_of(case)
    assert "EM ends at a = -1.55" in wording.comparison(case, climbs)
    assert "two different maxima" in wording.comparison(case, climbs)
    assert "predicted by D1M1 and D1M2" in wording.covariate_caution(case)
    assert "Another start reaches" in wording.step_sentence(family, last_stage(case, climbs["em"]))
    assert "Another start" not in wording.step_sentence(family, last_stage(case, climbs["ecm"]))
    assert "the same maximum" in wording.comparison(*plain[1:])


def test_a_climb_that_ends_at_no_maximum_is_not_said_to(two_maxima):
    case, climbs = two_maxima
    (family,) = families_of(case)
    stopped = replace(climbs["em"], converged=False)
    assert wording.comparison(case, climbs | {"em": stopped}) == ""
    assert "still climbing" in wording.step_sentence(family, last_stage(case, stopped))

    # Between the two maxima lies a saddle.
    ends = Parameters.stacked([climb.end for climb in climbs.values()])
    middle = Parameters(ends.coefficients.mean(axis=0)[None], case.usual_start.variances)
    resting = replace(climbs["em"], parameters=middle.repeated(2), loglik=np.full(2, case.loglik(middle)))
    assert "resting points" in wording.comparison(case, climbs | {"em": resting})
    assert "no proper maximum" in wording.errors_sentence(case, last_stage(case, resting), errors_at(case, middle))


def test_an_exact_fit_is_called_one():
    study = wide()
    calls = study.chromosomes[0].calls[0].astype(float)
    _, case, climbs = watched(with_trait(study, "trait", calls), position=0, fixed=True)
    assert "fits the trait exactly" in wording.step_sentence(families_of(case)[0], last_stage(case, climbs["em"]))


def test_log_odds_on_their_way_to_infinity_are_called_so():
    def ending(a):
        study = wide(a=a, position=0)
        is_high = (study.trait("trait").values > 10).astype(float)
        _, case, climbs = watched(with_trait(study, "trait", is_high), position=0, fixed=True, trait_model="binary")
        return wording.step_sentence(families_of(case)[0], last_stage(case, climbs["em"]))

    assert "always or never happens" in ending(a=5)
    assert "always or never happens" not in ending(a=0.5)


def test_only_a_typed_marker_brings_the_advice_to_move(plain):
    _, case, climbs = watched(wide(), position=40, fixed=True)
    assert "on marker D1M2" in wording.marker_advice(case)
    assert "Move between markers" in wording.marker_advice(case)
    assert "no row" in wording.matrices_sentence(case)
    assert matrices_at(case, climbs["em"].end).names == case.names
    assert wording.marker_advice(plain[1]) == ""
    assert "no row" not in wording.matrices_sentence(plain[1])
    assert wording.marker_advice(watched(wide(missing=0.5), position=40, fixed=True)[1]) == ""
    lone = watched(wide(lengths=(80.0, 0.0)), "2", position=0, fixed=True)[1]
    assert wording.marker_advice(lone).endswith("work out.")


def test_the_e_step_names_an_individual_only_if_it_moves_one(plain):
    def sentence(fit, case, climbs):
        return wording.step_sentence(families_of(case)[0], stage_of(case, climbs["em"], 1, 0))

    assert "moves most" in sentence(*plain)
    assert "changes no probability" not in sentence(*plain)
    on_marker = sentence(*watched(wide(), position=40, fixed=True, error_prob=0))
    assert "changes no probability" in on_marker
    assert "moves most" not in on_marker


def test_the_errors_say_how_they_treat_the_position(plain):
    def sentence(fit, case, climbs):
        errors = errors_at(case, climbs["em"].end)
        assert errors[-1].se == pytest.approx(fit.parameter("variance").se, rel=1e-3)
        return wording.errors_sentence(case, last_stage(case, climbs["em"]), errors)

    phrases = ("could be seen", "only at a peak", "On a marker")
    cases = (plain, watched(wide(), position=10, fixed=True), watched(wide(), position=40, fixed=True))
    found = [[phrase in sentence(*one) for phrase in phrases] for one in cases]
    assert found == np.eye(3, dtype=bool).tolist()
    _, case, climbs = plain
    assert "only at a maximum" in wording.errors_sentence(case, stage_of(case, climbs["em"], 1), [])
