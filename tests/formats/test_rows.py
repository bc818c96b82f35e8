"""Rows that are no individuals, or that are one individual several times."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import AA, AB
from tests.formats import writers
from tests.formats.sheets import Sheets, assert_every_flag_opens, lab_study, noticed, same_curve
from tests.support import same_data, with_trait


@pytest.mark.parametrize("name", ["L81", ""])
@pytest.mark.parametrize(("statistic", "words"), [(np.sum, "the sum"), (np.mean, "the mean"), (np.std, "deviation")])
def test_a_summary_is_known_by_its_value_whatever_its_name(tmp_path, name, statistic, words):
    study = lab_study()
    sheets = Sheets.of(study)
    sheets.add(name, f"{statistic(sheets.values()):.3f}")
    found = sheets.read(tmp_path)
    same_data(found, study)
    assert noticed(found, words)


def test_a_total_of_the_genotypes_too_is_set_aside(tmp_path):
    study = lab_study()
    sheets = Sheets.of(study)
    sheets.add("count", "80", "80")
    sheets.add("Summe", f"{sheets.values().sum():.2f}", "0")
    same_data(sheets.read(tmp_path), study)


def test_an_individual_without_genotypes_stays_even_beside_a_total(tmp_path):
    sheets = Sheets.of(lab_study())
    sheets.rows[-1].calls = ["-"] * len(sheets.places)
    sheets.add("L81", f"{sheets.values().sum():.2f}")
    assert sheets.read(tmp_path).individuals[-1] == "L80"


def test_a_row_that_was_set_aside_can_be_kept(tmp_path):
    sheets = Sheets.of(lab_study())
    sheets.add("Grand total", f"{sheets.values().sum():.2f}")
    assert assert_every_flag_opens(*sheets.write(tmp_path), "--trait", "trait") == 1
    kept = sheets.read(tmp_path, keep="Grand total")
    assert kept.individuals[-1] == "Grand total"
    assert "1 outlier" in qtldesk.scan(kept, "trait").warnings[0]


def test_an_individual_whose_calls_are_unreadable_is_an_error(tmp_path):
    sheets = Sheets.of(lab_study())
    sheets.rows[-1].calls = ["lost"] * len(sheets.places)
    with pytest.raises(qtldesk.InputError, match=r"row 83, column 3 \(C\): “lost”"):
        sheets.read(tmp_path)


def test_parents_give_their_names_in_any_format(tmp_path):
    study = lab_study()
    sheets = Sheets.of(study)
    for name, call in (("Birch", "B"), ("Amber", "A"), ("cross", "H")):
        sheets.add(name, "30", call, at=40)
    found = sheets.read(tmp_path)
    same_data(found, study)
    assert found.population.founders == ("Amber", "Birch")
    with_founders = sheets.read(tmp_path, keep=["Amber", "Birch", "cross"])
    in_mcd = qtldesk.read(*writers.write(tmp_path, writers.mcd(with_founders)))
    assert len(in_mcd.individuals) == 80


@pytest.mark.parametrize("call", ["A", "H"])
def test_a_founder_named_like_the_rest_is_found_on_a_long_map_in_spite_of_an_error(tmp_path, call):
    study = lab_study(lengths=(100.0,) * 8)
    sheets = Sheets.of(study)
    sheets.add("L99", "25", call, at=30)
    sheets.rows[30].calls[5] = "B"
    same_data(sheets.read(tmp_path), study)


@pytest.mark.parametrize("call", [AA, AB])
def test_an_offspring_of_one_genotype_stays_on_a_short_map(tmp_path, call):
    study = lab_study()
    for chromosome in study.chromosomes:
        chromosome.calls[:, 0] = call
    same_data(Sheets.of(study).read(tmp_path), study)


@pytest.mark.parametrize(
    "name", [lambda name, k: name, lambda name, k: name + "abc"[k], lambda name, k: f"R{k}_{name}"]
)
def test_replicate_rows_are_one_individual(tmp_path, name):
    study = lab_study()
    sheets = Sheets.of(study)
    sheets.repeat(3, name)
    same_data(sheets.read(tmp_path), study)
    assert len(sheets.read(tmp_path, repeats="separate").individuals) == 240


def test_replicates_are_found_by_a_column_or_by_their_genotypes_alone(tmp_path):
    study = lab_study(lengths=(80.0,) * 4)
    sheets = Sheets.of(study)
    sheets.repeat(2)
    sheets.rows = sheets.rows[::2] + sheets.rows[1::2]
    sheets.titles.append("entry code")
    for plot, row in enumerate(sheets.rows):
        row.traits.append(row.name)
        row.name = str(1001 + plot)
    same_data(sheets.read(tmp_path), study)
    sheets.titles.pop()
    for row in sheets.rows:
        row.traits.pop()
    found = sheets.read(tmp_path)
    same_curve(found, study)
    assert [decision.doubtful for decision in found.decisions if "far fewer than chance" in decision.text] == [True]


@pytest.mark.parametrize("layout", ["rqtl", "plain"])
def test_a_line_may_be_written_only_in_its_first_row(tmp_path, layout):
    study = lab_study()
    sheets = Sheets.of(study)
    sheets.repeat(2)
    for row in sheets.rows[1::2]:
        row.name, row.calls = "", [""] * len(row.calls)
    found = sheets.read(tmp_path, layout)
    same_curve(found, study)
    assert noticed(found, "more of the individual above")


def test_one_id_with_two_sets_of_genotypes_is_two_individuals(tmp_path):
    study = lab_study()
    found = Sheets.of(replace(study, individuals=("L2", *study.individuals[1:]))).read(tmp_path)
    assert found.individuals[:2] == ("L2", "L2 (2)")


def test_ref_and_alt_are_not_the_parents_among_nucleotides(tmp_path):
    study = with_trait(lab_study(), "other", np.arange(80))
    sheets = Sheets.of(study)
    sheets.add("Col", "", "A", at=0)
    sheets.add("Ler", "", "B", at=1)
    for row in sheets.rows:
        bases = [("GRA", "CYT")[k % 2] for k in range(len(row.calls))]
        row.calls = [own["AHB".index(call)] for own, call in zip(bases, row.calls, strict=True)]
    sheets.annotations = {"REF": "AC" * 9, "ALT": "GT" * 9}
    found = sheets.read(tmp_path, "by marker")
    same_data(found, study)
    assert found.population.founders == ("Col", "Ler")


@pytest.mark.parametrize("names", [("P1_{}", "P2_{}"), ("B6_{}", "C3H_{}")])
@pytest.mark.parametrize("times", [3, 6])
def test_many_rows_of_each_parent(tmp_path, names, times):
    study = lab_study()
    sheets = Sheets.of(study)
    for name, call in zip(names, "AB", strict=True):
        for k in range(times):
            sheets.add(name.format(k + 1), "20.5", call, at=30)
    assert sheets.read(tmp_path).individuals == study.individuals
