"""The small sheets that the reference folder keeps, each against the right result that it states."""

import pytest

from tests.support import command, command_json

HEIGHT = "--trait height --step 0"
#: The folder, its files with any flags, n, and the highest LOD.
CASES = [
    *(("parent-coded-n", f"f2-{codes}.csv", 100, 4.75) for codes in ("AHN", "NHR")),
    ("parent-coded-n", "ril-NC.csv --cross riself", 130, 13.61),
    ("total-row", "t200.csv --trait trait", 200, 14.41),
    *(("total-row", f"{name}.csv {HEIGHT}", 40, 9.27) for name in ("total", "meansd")),
    ("missing-code-999", "coded.csv", 94, 4.62),
    *(("missing-code-999", f"{name} {HEIGHT}", 37, 8.72) for name in ("code-9.csv", "code999dec.csv --missing=-999")),
    *(("parent-rows-kept", name, 60, 0.25) for name in ("named.csv --cross riself", "parents.mcd")),
    ("f1-row-kept", "with-f1.csv", 100, 4.75),
    ("repeated-rows-one-table", "one.csv --cross riself", 50, 1.56),
    ("units-row", "units.csv", 100, 4.75),
    *(("padded-ids", f"g.csv m.csv t-{name}.csv --cross riself", 130, 13.61) for name in ("unpadded", "bare")),
    ("gender-column", "gender.csv --chr X", 120, 1.45),
    ("map-of-gaps", "g.csv m-gaps.csv t.csv", 100, 4.75),
    *(("annotation-columns", f"{name} t.csv", 100, 4.75) for name in ("refalt.csv", "bins.csv", "numbered.csv m.csv")),
    *(("merged-cells", f"{name}.xlsx {HEIGHT}", 40, 9.27) for name in ("m1", "m2")),
    ("chr-01", f"chrmix2.csv {HEIGHT}", 40, 9.27),
    *(("specifications", name, 80, 9.34) for name in ("ap.csv", "hidden.xlsx")),
    *(("pheno-taken-for-map", f"g.csv m.csv {t}.csv {HEIGHT}", 40, 9.27) for t in ("nd5", "sparse", "u2", "emptycol")),
    ("pheno-taken-for-map", f"m3.xlsx {HEIGHT}", 40, 9.27),
    *(("traits-taken-as-map", f"cross.csv t-{name}.csv", 100, 4.75) for name in ("labelled", "lg")),
    ("long-comment-header", "g.csv m.csv t-35.csv", 100, 4.75),
    ("dist-and-pos", "g.csv m-both.csv t.csv", 100, 4.75),
    ("map-with-row-numbers", "g.csv m-numbered.csv t.csv", 100, 4.75),
    ("na-under-traits", "na.csv", 100, 4.75),
    ("two-valued-text", "text.csv --method np", 100, 4.65),
    ("gz", f"c.csv.gz {HEIGHT}", 40, 9.27),
    ("negative-codes", "signed.csv --codes -1,0,1", 100, 4.75),
    ("mcd-population-hint", "rf5.mcd --cross riself", 130, 13.61),
    ("x-only-f2", "x.csv", 120, 1.45),
]


@pytest.mark.parametrize(("folder", "line", "n", "lod"), CASES)
def test_each_sheet_gives_its_right_result(reference, monkeypatch, folder, line, n, lod):
    monkeypatch.chdir(reference / "cases/sheets" / folder)
    found = command_json("scan", *line.split(), *([] if "--trait" in line else ["--trait", "y"]))
    assert found["n"] == n
    assert found["peaks"][0]["lod"] == pytest.approx(lod, abs=0.005)


@pytest.mark.parametrize(
    ("folder", "line", "words"),
    [
        ("pheno-taken-for-map", "g.csv m.csv nd1.csv", "“n.d.” under “height”"),
        ("pheno-taken-for-map", "g.csv m.csv blank2.csv", "38 remain"),
        ("merged-cells", "m6.xlsx", "40 individuals had several rows"),
        ("percent-few", "pc2.csv", "without their unit, “%”"),
        ("formulas", "f1.xlsx", "never calculated"),
        ("backcross-a-b", "bc.csv", "--cross bc"),
        ("mcd-population-hint", "rf5.mcd --trait y", "do not fit the cross (advanced intercross F5)"),
        ("specifications", "cross2.inp map.inp --trait y", "79 remain"),
        ("specifications", "cp1250.csv", "The data has dĺžka_łodygi"),
        ("specifications", "cp1254.csv", "The data has ağ"),
        ("specifications", "mac_roman.csv", "The data has größe"),
    ],
)
def test_each_sheet_gets_its_right_words(reference, monkeypatch, folder, line, words):
    monkeypatch.chdir(reference / "cases/sheets" / folder)
    assert words in command("scan", *line.split(), *([] if "--trait" in line else HEIGHT.split()))[2]


def test_a_map_estimated_from_its_order_is_as_long_as_the_true_one(reference):
    path = reference / "cases/sheets/slow-order/bp.csv"
    found = command_json("scan", path, "--trait", "y", "--cross", "riself", "--positions", "order", "--step", 0)
    assert max(position["pos"] for position in found["positions"]) == pytest.approx(143.4, rel=0.15)
