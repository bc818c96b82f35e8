"""Telling maps from tables of traits, and joining both to the genotypes."""

import numpy as np
import pytest

import qtldesk
from qtldesk.formats.common.ids import pair_names
from qtldesk.formats.common.options import Question
from qtldesk.formats.text.writing import csv_text
from tests.formats.sheets import Sheets, assert_every_flag_opens, lab_study, noticed
from tests.formats.writers import write
from tests.support import same_data


@pytest.fixture
def lab():
    study = lab_study()
    return study, Sheets.of(study).tables("plain")


def read(folder, tables, **options):
    return qtldesk.read(*write(folder, {f"{name}.csv": csv_text(rows) for name, rows in tables.items()}), **options)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("LG", [1, 1, 2, 2]),
        ("chr", [7.5, 6.1]),
        ("site", ["north"] * 40 + ["south"] * 40),
        ("notes", [""]),
        ("pos", ["n.d.", "<0.05", 1.5, 2.5, 3.5]),
    ],
)
@pytest.mark.parametrize("place", [1, 2])
def test_a_table_that_names_the_individuals_holds_traits(tmp_path, lab, title, cells, place):
    study, tables = lab
    tables["c"][1:] = sorted(tables["c"][1:], key=lambda row: float(row[1]))
    for k, row in enumerate(tables["c"]):
        row.insert(place, cells[(k - 1) % len(cells)] if k else title)
    same_data(read(tmp_path, tables), study)


def test_rows_of_labels_in_a_table_of_traits_are_left_out(tmp_path, lab):
    study, tables = lab
    tables["c"][1:1] = [["chrom", ""], ["cM", ""], ["unit", "mm"]]
    same_data(read(tmp_path, tables), study)


def test_many_scores_are_not_taken_for_the_genotypes(tmp_path, lab):
    study, tables = lab
    scores = np.random.default_rng(1).integers(1, 6, (81, 40))
    for k, row in enumerate(tables["c"]):
        row += scores[k].tolist() if k else [f"score {day}" for day in range(40)]
    same_data(read(tmp_path, tables), study)


@pytest.mark.parametrize(
    ("titles", "arrange"),
    [
        (["snp", "chr", "dist", "pos"], lambda k, name, c, cm: [name, c, cm, int(cm) * 10**6]),
        (["snp", "chr", "pos", "genetic"], lambda k, name, c, cm: [name, c, int(cm) * 10**6 + 9, cm]),
        (["", "V1", "V2", "V3"], lambda k, name, c, cm: [k, name, c, cm]),
        (["Nr", "cM", "Locus", "Group", "type"], lambda k, name, c, cm: [k, cm, name, c, "SSR"]),
        (["marker", "chr", "order", "x"], lambda k, name, c, cm: [name, c, int(cm) // 10 + 1, cm]),
        (["marker", "chr", "gap cM", "sum"], lambda k, name, c, cm: [name, c, (k * 7) % 5, cm]),
        (["marker", "chr", "cM"], lambda k, name, c, cm: [name, c if cm == "0" else "", cm]),
        (None, lambda k, name, c, cm: [c, name, cm, int(cm) * 10**6]),
    ],
)
def test_a_maps_columns_are_found_by_what_they_hold(tmp_path, lab, titles, arrange):
    study, tables = lab
    rows = [arrange(k, *row) for k, row in enumerate(tables["b"][1:], 1)]
    same_data(read(tmp_path, tables | {"b": [titles, *rows] if titles else rows}), study)


def test_two_columns_that_could_be_the_map_are_doubted(tmp_path, lab):
    _, tables = lab
    tables["b"] = [["marker", "chr", "female", "male"], *([*row, float(row[2]) * 0.8] for row in tables["b"][1:])]
    assert noticed(read(tmp_path, tables), "“male” could be the map")
    assert read(tmp_path, tables, columns="male=position").chromosomes[0].positions[-1] == 64
    assert assert_every_flag_opens(*tmp_path.iterdir(), "--trait", "trait") == 1


def test_rqtls_layout_may_have_units_two_maps_or_each_chromosome_once(tmp_path):
    study = lab_study()
    (table,) = Sheets.of(study).tables("rqtl").values()
    names, chromosomes, positions, *body = table
    units = ["", "mm", *[""] * 17]
    in_mb = ["Mb", "", *(float(cell) / 4 + 3 for cell in positions[2:])]
    once = ["", "", *(c if cm == "0" else "" for c, cm in zip(chromosomes[2:], positions[2:], strict=True))]
    for headings in ([units, chromosomes, positions], [chromosomes, in_mb, ["cM", *positions[1:]]], [once, positions]):
        same_data(read(tmp_path, {"x": [names, *headings, *body]}), study)


def test_shuffled_or_tied_positions_are_not_taken_for_gaps(tmp_path):
    study = lab_study(maps=((0, 0, 0, 10, 10, 20, 20, 20), (0, 0, 15, 15, 30, 30)))
    tables = Sheets.of(study).tables("plain")
    same_data(read(tmp_path, tables), study)
    tables["b"][1:] = sorted(tables["b"][1:], key=lambda row: (row[1], -float(row[2])))
    same_data(read(tmp_path, tables), study)


def test_swapped_alleles_do_not_swell_an_estimated_map(tmp_path):
    sheets = Sheets.of(lab_study("riself", individuals=140, spacing=1.0, missing=0.1))
    for row in sheets.rows:
        row.calls[5::10] = [{"A": "B", "B": "A"}.get(call, call) for call in row.calls[5::10]]
    found = sheets.read(tmp_path, cross="riself", positions="order")
    assert np.ptp(found.chromosomes[0].positions) == pytest.approx(80, rel=0.2)


def test_ids_with_different_prefixes_are_asked_about(tmp_path):
    study = lab_study()
    sheets = Sheets.of(study)
    for row in sheets.rows:
        row.other_name = f"DH {row.name[1:]}"
    with pytest.raises(Question, match="Is “DH 1” the same as “L1”"):
        sheets.read(tmp_path, "plain")
    same_data(sheets.read(tmp_path, "plain", ids="number"), study)


def test_row_numbers_do_not_outbid_the_ids(tmp_path, lab):
    study, tables = lab
    tables["c"] = [["id", "code", "trait"], *([k, *row] for k, row in enumerate(tables["c"][:0:-1], 1))]
    same_data(read(tmp_path, tables), study)


def test_names_are_paired_only_one_to_one():
    pairing = pair_names(["l1", "L-2", "l2", "1-11", "C3"], ["L1", "L02", "11-1", "111", "L3"])
    assert (pairing.respelled, pairing.shortened, pairing.renamed) == ({"l1": "L1"}, {}, {})


def test_many_ids_left_over_on_both_sides_are_doubted(tmp_path, lab):
    _, tables = lab
    for row in tables["c"][50:]:
        row[0] = f"new {int(row[0][1:]) + 100}"
    assert noticed(read(tmp_path, tables), "make the names agree")


def test_linkage_shows_which_way_round_a_table_lies(tmp_path, lab):
    _, tables = lab
    turned = [["ID", *row[1:]] if k == 0 else row for k, row in enumerate(zip(*tables["a"], strict=True))]
    assert len(read(tmp_path, {"a": turned}).individuals) == 80
