"""The trait values in the rows of the parents and the F1 stay with the study."""

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import AA, AB, BB
from tests.support import lines_study, saved, small_study

STUDY = small_study(individuals=60)
MARKERS = [(name, c.name, cM) for c in STUDY.chromosomes for name, cM in zip(c.markers, c.positions, strict=True)]
CALLS = np.concatenate([chromosome.calls for chromosome in STUDY.chromosomes]).T
CODES = {AA: "A", AB: "H", BB: "B", 0: "-"}
OFFSPRING = [(f"L{k}", f"{value:.2f}", "RS"[k % 2]) for k, value in enumerate(STUDY.traits["trait"].values)]


def written(path, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def one_table(path, parents, columns=3):
    """Each of `parents` is an ID, a height, a reaction, and the call at every marker."""
    names, chromosomes, positions = zip(*MARKERS, strict=True)
    blank = [""] * columns
    rows = [[*["id", "height", "reaction"][:columns], *names], [*blank, *chromosomes], [*blank, *positions]]
    rows += [[*parent[:columns], *[parent[-1]] * len(names)] for parent in parents]
    rows += [[*own[:columns], *map(CODES.get, calls)] for own, calls in zip(OFFSPRING, CALLS, strict=True)]
    return written(path, rows)


def test_typed_parents_and_the_f1_keep_their_means(tmp_path):
    parents = [("Amber", 8, "R", "A"), ("Amber", 9, "R", "A"), ("Birch", 13, "S", "B"), ("F1", 12, "", "H")]
    study = qtldesk.read(one_table(tmp_path / "cross.csv", parents))
    assert len(study.individuals) == 60
    assert study.traits["height"].parents == (("Amber", 8.5), ("Birch", 13), ("F1", 12))
    assert study.traits["reaction"].parents == (("Amber", 0), ("Birch", 1))
    assert study.traits["height"].counts is None


def test_untyped_rows_count_if_they_are_named_like_parents_or_stated(tmp_path):
    path = one_table(tmp_path / "cross.csv", [("P1", 8, "R", "-"), ("Birch", 13, "S", "-"), ("Check", 1, "S", "-")])
    assert qtldesk.read(path).traits["height"].parents == (("P1", 8),)
    assert qtldesk.read(path, parents=["P1", "Birch"]).traits["height"].parents == (("P1", 8), ("Birch", 13))


@pytest.mark.parametrize("cell", ["-999", "NA", "dead"])
def test_a_parents_cell_without_a_measurement_is_missing(tmp_path, cell):
    study = qtldesk.read(one_table(tmp_path / "cross.csv", [("Amber", cell, "R", "A"), ("Birch", 13, "S", "B")]))
    assert study.traits["height"].parents == (("Birch", 13),)


def test_parents_are_found_in_a_table_of_traits(tmp_path):
    genotypes = one_table(tmp_path / "geno.csv", [("Col-0", "A"), ("Ler", "B")], columns=1)
    others = [("col 0", 7, "R"), ("Ler", 12, "S"), ("Ler", 14, "S"), ("F1", 11, "R"), ("Mean", 10, "")]
    traits = written(tmp_path / "pheno.csv", [("id", "height", "reaction"), *others, *OFFSPRING])
    assert qtldesk.read(genotypes, traits).traits["height"].parents == (("Col-0", 7), ("Ler", 13), ("F1", 11))


def test_combined_crosses_have_the_values_of_every_line(tmp_path):
    first = one_table(tmp_path / "one.csv", [("Amber", 8, "R", "A"), ("Birch", 13, "S", "B")])
    second = one_table(tmp_path / "two.csv", [("Amber", 9, "R", "A"), ("Cedar", 11, "S", "B")])
    study = qtldesk.read(first, second, families=["one=f2,Amber,Birch", "two=f2,Amber,Cedar"])
    assert study.traits["height"].parents == (("Amber", 8.5), ("Birch", 13), ("Cedar", 11))


def test_one_table_of_families_has_the_values_of_every_line(tmp_path):
    path = saved(lines_study(), tmp_path)
    rows = [line.split(",") for line in path.read_text(encoding="utf-8").splitlines()]
    for line, value in zip("ABCD", range(4), strict=True):
        rows.append([{"id": line, "trait": value}.get(title, "") for title in rows[0]])
    study = qtldesk.read(written(path, rows))
    assert study.traits["trait"].parents == (("A", 0), ("B", 1), ("C", 2), ("D", 3))
