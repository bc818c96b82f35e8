"""A simulated study, dressed in random combinations of the habits of real labs."""

import numpy as np
import pytest

import qtldesk
from qtldesk.formats.common.options import Question
from tests.formats.sheets import Sheets, lab_study, noticed, same_curve

LAYOUTS = ("rqtl", "rotated", "plain", "by marker")


def replicates(sheets, pick, cross, layout):
    in_one_table = layout in LAYOUTS[:2]
    pattern = pick(["{}", "{}_{}", "{}-rep{}"]) if in_one_table else "{}"
    sheets.repeat(pick([2, 3, 4]), lambda name, k: pattern.format(name, k + 1))
    return "several rows"


def other_ids(sheets, pick, cross, layout):
    if layout in LAYOUTS[:2]:
        return None
    pattern = pick(["l{}", "L-{:03}", "L {}", "{}", "2019_L{}", "L{}.bam"])
    for row in sheets.rows:
        row.other_name = pattern.format(int(row.name[1:]))
    return "in spite of another spelling"


def summaries(sheets, pick, cross, layout):
    values = sheets.values()
    rows = [("Total", values.sum()), ("Moyenne", values.mean()), ("s.d.", values.std(ddof=1)), ("N", len(values))]
    at = pick([None, None, 0])
    for name, value in rows[pick([0, 1]) :: pick([1, 2, 4])]:
        sheets.add(name, f"{value:.2f}", at=at)
    return "Set aside"


def founders(sheets, pick, cross, layout):
    names = pick([("P1", "P2", "F1"), ("Col-0", "Ler", "hybrid"), ("Morex", "Steptoe", "MxS")])
    at = pick([None, 0])
    for name, call, value in list(zip(names, "ABH", ("14", "27", "30"), strict=True))[: pick([2, 3])]:
        sheets.add(name, value, call, at=at)
        at = at if at is None else at + 1
    return names[0]


def units(sheets, pick, cross, layout):
    if layout in LAYOUTS[:2] and pick([True, False]):
        sheets.under_traits = pick([("mm", ""), ("NA", "NA"), ("", "(g)"), ("-", "-"), ("kg/ha", "2019 trial")])
    else:
        sheets.add(pick(["", "unit"]), pick(["mm", "(cm)", "g/plant"]), at=0)


def missing_code(sheets, pick, cross, layout):
    code = pick(["-999", "-9", "-99.00", "9999", "-9999.0", "n.d."])
    for row in sheets.rows:
        if row.name.startswith("L") and row.traits[0] == "":
            row.traits[0] = code
    return code.split(".0")[0]


def other_codes(sheets, pick, cross, layout):
    codes = pick([("A", "H", "N"), ("U", "H", "W"), ("NN", "NC", "CC"), ("a", "h", "b"), ("N", "H", "R")])
    sheets.recode(dict(zip("AHB", codes, strict=True)))


def gaps(sheets, pick, cross, layout):
    to_next = pick([True, False])
    for chromosome in {place[1] for place in sheets.places}:
        own = [place for place in sheets.places if place[1] == chromosome]
        steps = [f"{step:.10g}" for step in np.diff([float(place[2]) for place in own])]
        spare = pick(["0", ""]) if layout in LAYOUTS[2:] else "0"
        for place, step in zip(own, [*steps, spare] if to_next else [spare, *steps], strict=True):
            place[2] = step
    return "added up"


def chromosome_spellings(sheets, pick, cross, layout):
    pattern = pick(["0{}", "chr{}", "{}.0", "Chr 0{}"])
    for place in sheets.places[2::3]:
        place[1] = pattern.format(place[1])
    return "one chromosome"


def annotations(sheets, pick, cross, layout):
    count = len(sheets.places)
    sheets.map_titles = pick([("SNP", "LG", "Position"), ("locus", "Chromosoom", "afstand"), ("name", "chrom", "cM")])
    sheets.annotations = pick(
        [
            {"Ref": list("ACGT" * count), "Alt": list("GTAC" * count)},
            {"from": [10**6 * (k + 1) for k in range(count)], "type": ["SSR"] * count},
            {"MAF": [f"0.{40 + k * 7 % 10}" for k in range(count)]},
        ]
    )


def comments(sheets, pick, cross, layout):
    sheets.comments = pick([1, 40, 120])
    return "comments"


#: In an order in which each can be applied on top of the earlier ones.
HABITS = (
    other_ids,
    replicates,
    summaries,
    founders,
    missing_code,
    units,
    other_codes,
    gaps,
    chromosome_spellings,
    annotations,
    comments,
)


@pytest.mark.parametrize("seed", range(150))
def test_any_habits_give_the_clean_curve_and_name_what_was_decided(tmp_path, seed):
    random = np.random.default_rng(seed)

    def pick(choices):
        return choices[random.integers(len(choices))]

    cross, layout = pick(["f2", "bc", "riself"]), pick(LAYOUTS)
    study = lab_study(cross, seed=seed, individuals=pick([60, 130]), missing=pick([0, 0.05]), spacing=pick([5.0, 10.0]))
    study.traits["trait"].values[[5, 17, 40]] = np.nan
    sheets = Sheets.of(study)
    causes = [habit(sheets, pick, cross, layout) for habit in HABITS if random.random() < 0.35]
    try:
        found = sheets.read(tmp_path, layout, cross="riself" if cross == "riself" else None)
    except Question as question:
        pytest.fail(f"Nothing here is ambiguous: {question}")
    assert found.population.key == cross
    same_curve(found, study)
    for cause in filter(None, causes):
        assert noticed(found, cause), cause


@pytest.mark.parametrize("cross", ["f2", "bc", "dh"])
def test_clean_files_lose_no_row_and_get_no_note(tmp_path, cross):
    """On so short a map some offspring have one genotype throughout, or the same genotypes as another."""
    for seed in range(25):
        study = lab_study(cross, seed=seed, lengths=(60.0, 40.0)[: 1 + seed % 2], missing=0.05 * (seed % 3))
        (folder := tmp_path / str(seed)).mkdir()
        found = qtldesk.read(*Sheets.of(study).write(folder, LAYOUTS[seed % 4]), cross=cross)
        assert found.individuals == study.individuals
        assert found.warnings == ()
        if cross == "dh":
            (sheets := Sheets.of(study)).recode({"A": "0", "B": "2"})
            with pytest.raises(Question, match="Which code is the first parent's"):
                sheets.read(folder, cross=cross)
