"""Data that is spread over several tables, or shaped otherwise than one row for each individual."""

import numpy as np
import pytest

import qtldesk
from tests.formats.sheets import Sheets, lab_study, noticed, same_curve
from tests.formats.test_joins import read
from tests.support import same_data


@pytest.mark.parametrize("turned", [False, True])
def test_a_table_of_genotypes_for_each_chromosome(tmp_path, turned):
    study = lab_study()
    tables = Sheets.of(study).tables("plain")
    head, *rows = tables.pop("a")
    cut = 1 + len(study.chromosomes[0].markers)
    tables["one"] = [row[:cut] for row in (head, *rows)]
    tables["two"] = [row[:1] + row[cut:] for row in (head, *reversed(rows))]
    if turned:
        tables |= {name: list(zip(*tables[name], strict=True)) for name in ("one", "two")}
    found = read(tmp_path, tables)
    same_data(found, study)
    assert noticed(found, "one.csv and two.csv were joined")


def test_a_fault_in_a_piece_is_placed_in_its_own_file(tmp_path):
    tables = Sheets.of(lab_study()).tables("plain")
    whole = tables.pop("a")
    tables["one"], tables["two"] = [row[:10] for row in whole], [row[:1] + row[10:] for row in whole]
    tables["two"][4][2] = "oops"
    with pytest.raises(qtldesk.InputError, match=r"two.csv, row 5, column 3 \(C\): “oops”"):
        read(tmp_path, tables)


def test_traits_in_batches(tmp_path):
    study = lab_study()
    tables = Sheets.of(study).tables("plain")
    head, *rows = tables["c"]
    tables["c"], tables["d"] = [head, *rows[:30]], [head, *rows[30:]]
    same_data(read(tmp_path, tables), study)


def test_traits_in_long_format(tmp_path):
    study = lab_study()
    tables = Sheets.of(study).tables("plain")
    rows = tables["c"][1:]
    tables["c"] = [["id", "what", "value"], *([name, "weight", value] for name, value in rows)]
    tables["c"] += [[name, "height", f"{50 + k % 7}.5"] for k, (name, _) in enumerate(rows)]
    found = read(tmp_path, tables)
    np.testing.assert_allclose(found.traits["value (weight)"].values, study.traits["trait"].values)
    assert noticed(found, "differ greatly by “what”")


def test_a_row_of_group_names_above_the_traits(tmp_path):
    study = lab_study()
    tables = Sheets.of(study).tables("plain")
    tables["c"].insert(0, ["Details", "Values"])
    same_data(read(tmp_path, tables), study)


def test_counts_beside_the_genotypes(tmp_path):
    study = lab_study()
    tables = Sheets.of(study).tables("plain")
    for k, row in enumerate(tables["a"]):
        row += [row.count(code) if k else f"count{code}" for code in "AHB"]
    same_curve(read(tmp_path, tables), study)


def test_a_total_below_a_table_of_markers(tmp_path):
    study = lab_study()
    tables = Sheets.of(study).tables("by marker")
    tables["a"].append(["Total", "25", "640", *[""] * len(study.individuals)])
    same_data(read(tmp_path, tables), study)


def test_numbered_ids_are_not_mistaken_for_a_trait_with_the_same_numbers(tmp_path):
    sheets = Sheets.of(lab_study())
    for k, row in enumerate(sheets.rows, 1):
        row.name, row.traits[0] = str(k), f"{10 + (7 * k) % 40}.{k % 4}"
    found = sheets.read(tmp_path, "plain")
    assert list(found.traits) == ["trait"] and found.traits["trait"].known.all()
