"""The X chromosome among several lines, in families that are bred gamete by gamete."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.search.x_covariates import give_x_groups_means, without_a_partial_x
from qtldesk.engine.analyses.thresholds.regions import plan_regions
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.genetics.crosses import AA
from qtldesk.engine.genetics.matings import Mating
from tests.breeding import WITH_X, lines_with_bred_x, with_bred_x
from tests.support import command_json, saved, with_trait

FEMALES = (1.0, -1.0, 0.0, 0.0)
MALES = (0.0, 1.0, -1.0, 0.0)


def on_x(study, **options):
    (curve,) = qtldesk.scan(study, "trait", chromosomes=["X"], step=5, **options).curves
    return curve.lod


def with_two_qtl(families=WITH_X):
    study = lines_with_bred_x(families, females=FEMALES, males=MALES)
    is_first = study.chromosomes[0].calls[3] == AA
    return with_trait(study, "trait", study.traits["trait"].values + 3 * is_first)


@pytest.mark.parametrize("alleles", ["shared", "separate"])
@pytest.mark.parametrize("family", [*WITH_X, "bc2 ABA", "ail6 AB", "risib AB"])
def test_one_family_gives_the_single_crosses_curve(family, alleles):
    if family in WITH_X:
        study = lines_with_bred_x([family], females=FEMALES, males=MALES)
    else:
        kind, parents = family.split()
        study = with_bred_x(kind.replace("risib", "ail6"), individuals=120)
        study = replace(study, population=LineFamilies.of([Mating(kind, tuple(parents))] * 120))
    ((_, alone),) = study.by_family()
    assert on_x(study, alleles=alleles) == pytest.approx(on_x(alone), abs=1e-4)


def test_each_sex_has_its_own_effects_of_the_lines():
    study = lines_with_bred_x(["f2 ABs", "f2 BCs"], size=2000, females=FEMALES, males=MALES, d=0.7)
    fit = qtldesk.fit(study, "trait", qtl=[("X", 30)], fixed=True)
    truth = {f"a[{line} in females]": a for line, a in zip("ABC", FEMALES, strict=False)}
    truth |= {"d[A,B in females]": 0.7, "d[B,C in females]": 0.0}
    truth |= {f"a[{line} in males]": a for line, a in zip("ABC", MALES, strict=False)}
    found = {one.name.removeprefix("Q1."): one.estimate for one in fit.parameters if one.name.startswith("Q1.")}
    assert found == pytest.approx(truth, abs=0.2)


def test_one_direction_gives_no_dominance_and_a_note():
    fit = qtldesk.fit(lines_with_bred_x(["f2 AB", "f2 AC"]), "trait", qtl=[("X", 30)], fixed=True)
    assert not [one.name for one in fit.parameters if one.name.startswith("Q1.d")]
    assert any("order of the parents" in warning for warning in fit.warnings)


def test_without_sexes_x_is_left_out():
    study = lines_with_bred_x()
    scan = qtldesk.scan(replace(study, traits={"trait": study.traits["trait"]}), "trait", step=10)
    assert [curve.chromosome for curve in scan.curves] == ["1", "2"]
    assert any("X is left out" in warning and "“sex”" in warning for warning in scan.warnings)


def test_a_selfed_family_has_no_part_on_x():
    study = with_two_qtl(["f3 CD", *WITH_X[:3]])
    assert on_x(study) == pytest.approx(on_x(study.only(study.all_rows[60:])))
    found = qtldesk.find(study, traits=["trait"], covariates=["sex"], n=30)
    assert {"1", "X"} <= {one["chr"] for one in found.to_dict()["qtl"]}
    assert any("C x D f3 had no part" in warning for warning in found.warnings)
    both = [("1", 30), ("X", 30)]
    whole, rest = (qtldesk.fit(one, "trait", both, fixed=True) for one in (study, study.only(study.all_rows[60:])))
    assert whole.parameter("Q1.a[A]").estimate == pytest.approx(rest.parameter("Q1.a[A]").estimate)
    searched, _ = without_a_partial_x(study, whole.settings.model)
    assert [chromosome.name for chromosome in searched.chromosomes] == ["1", "2"]


def test_the_search_scores_all_models_from_one_null():
    study = lines_with_bred_x()
    genome = GenomeModel(study, qtldesk.scan(study, "trait", step=0).settings.model)
    give_x_groups_means(genome)
    first, x = (genome.regression(study.chromosome(name)) for name in ("1", "X"))
    assert first.natural_loglik(first.null_loglik) == pytest.approx(x.natural_loglik(x.null_loglik))


def test_permutations_on_x_stay_within_its_groups():
    study = lines_with_bred_x(["f2 AB", "f2 AC", "f3 CD", "f3 AD"])
    genome = GenomeModel(study, qtldesk.scan(study, "trait", step=0).settings.model)
    (_, x), _ = plan_regions(genome, list(study.chromosomes), 1, as_typed=True)
    assert x.name == "X"
    (order,) = x.shuffler.donors(0, 1, len(study.individuals))
    for family in genome.groups(study.chromosome("X")).families:
        assert set(order[family.rows]) == set(family.rows)


@pytest.mark.parametrize("options", [{}, {"method": "hk", "kinship": "loco"}])
def test_a_model_with_qtl_on_x_and_an_autosome(options):
    study = with_two_qtl()
    fit = qtldesk.fit(study, "trait", qtl=[("1", 30), ("X", 30)], fixed=True, **options)
    assert [len(fit.ranked_alleles(number)) for number in (1, 2)] == [1, 2]
    assert fit.difference("B in males", "C in males", 2).estimate == pytest.approx(2, abs=0.6)
    assert all(fit.overall_verdict(number).rejects for number in (1, 2))


def test_through_a_file_and_a_project(tmp_path):
    study = with_two_qtl()
    path = saved(study, tmp_path)
    path.write_text(path.read_text().replace(",sex,", ",Gender,", 1))
    assert on_x(qtldesk.read(path)) == pytest.approx(on_x(study))
    project = tmp_path / "lines.qtldesk"
    fit = ["--trait", "trait", "--qtl", "X@30", "1@30", "--fixed"]
    first = command_json("fit", path, *fit, "--project", project)
    assert command_json("fit", project, *fit)["parameters"] == first["parameters"]


def test_a_backcrosses_sons_show_their_calls():
    study = lines_with_bred_x(["bc ACA", "f2 AB"])
    calls = study.chromosome("X").calls[0]
    assert {study.call_text(calls[son], son) for son in range(1, 60, 2)} == {"A/A", "C/C"}


def test_sons_typed_as_nucleotides_keep_their_calls(tmp_path):
    study = lines_with_bred_x(females=FEMALES, males=MALES)
    base = {line: [("ACGT" * 9)[number + k] for k in range(9)] for number, line in enumerate("ABCD")}
    markers = [(one, k) for one in study.chromosomes for k in range(len(one.markers))]
    blank = [""] * 9
    rows = [
        ["id", "cross_type", "parent1", "parent2", "parent3", "parent4", "trait", "sex", "pgm", *study.marker_index],
        [*blank, *(one.name for one, _ in markers)],
        [*blank, *(str(one.positions[k]) for one, k in markers)],
        *([line, *blank[1:], *(base[line][k] * 2 for _, k in markers)] for line in base),
    ]
    families = {on: study.segregation(study.all_rows, on_x=on).families for on in (False, True)}
    for row, name in enumerate(study.individuals):
        mating = study.population.families[study.population.member[row]]
        cells = [name, *(mating.kind, *mating.parents, "", "")[:5]]
        cells += [study.traits[column].text(row) for column in ("trait", "sex", "pgm")]
        for one, k in markers:
            family = next(family for family in families[one.is_x] if row in family.rows)
            lines = family.lines[family.cross.states[one.calls[k, row]]]
            cells.append(base[lines[0]][k] + base[lines[-1]][k])
        rows.append(cells)
    path = tmp_path / "bases.csv"
    path.write_text("\n".join(map(",".join, rows)))
    assert np.array_equal(qtldesk.read(path).chromosome("X").calls, study.chromosome("X").calls)
