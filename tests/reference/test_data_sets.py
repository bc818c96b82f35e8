import numpy as np
import pytest

import qtldesk
from qtldesk.formats.writers.rqtl import rqtl_csv
from tests.support import command_json, lods

SETS = [
    ("listeria/listeria_gen.csv", "f2", 120, 133),
    ("rqtl/hyper.csv", "bc", 250, 174),
    ("rqtl/hyper-other-codes.csv", "bc", 250, 174),
    ("rqtl/gutlength.csv", "f2", 1068, 121),
    ("rqtl/multitrait.csvr --cross riself", "riself", 162, 117),
    ("rqtl/sorghum.csv --cross riself", "riself", 94, 1969),
    ("rqtl/basil.csv", "f2", 152, 791),
    ("rqtl/phenoSxT.csv --cross dh", "dh", 190, 287),
    ("rqtl/seed10_gen.csv --cross riself", "riself", 420, 69),
    ("rqtl/fourway.csv", "4way", 250, 64),
    ("rqtl2/iron/iron_pheno.csv", "f2", 284, 66),
    ("rqtl2/grav2.zip", "riself", 162, 234),
    ("qtlcart/qtlcart_SxM.map", "dh", 146, 403),
    ("qtlcart/Bnapus.cro", "dh", 104, 300),
    ("qtlcart/env1-jun3_WinQTLCart_Format.mcd", "bc", 100, 60),
    ("icimapping/WheatDH_QTLIciMapping_Format.xlsx", "dh", 159, 405),
    ("mapmaker/mapmaker_example_bc.raw", "bc", 150, 67),
    ("mapmaker/mapmaker_example_f2.raw", "f2", 200, 66),
    ("genenetwork/BXD.txt --cross risib", "risib", 35, 300),
    ("simulated/one-marker.csv", "f2", 500, 1),
]


@pytest.mark.parametrize(("line", "cross", "individuals", "markers"), SETS)
def test_each_set_opens_from_one_file_with_its_counts(reference, line, cross, individuals, markers):
    path, *flags = line.split()
    found = command_json("info", reference / "data" / path, *flags)
    assert (found["cross"], found["individuals"], found["markers"]) == (cross, individuals, markers)
    assert found["traits"]


@pytest.mark.parametrize(
    "files",
    [
        "rot.csv",
        "phe.csv gen.csv",
        "gen_rot.csv phe_rot.csv",
        "gen_rot.csv phe.csv",
        "raw.txt map.txt",
        "maps.txt raw.txt",
        "qc_cro.txt qc_map.txt",
    ],
)
def test_every_form_of_listeria_gives_the_same_curve(reference, files):
    folder, options = reference / "data/listeria", {"step": 0, "chromosomes": range(1, 20)}
    found = qtldesk.scan(qtldesk.read(*(folder / f"listeria_{name}" for name in files.split())), "T264", **options)
    expected = qtldesk.scan(qtldesk.read(folder / "listeria.csv"), "T264", **options)
    assert [c.markers for c in found.curves] == [c.markers for c in expected.curves]
    np.testing.assert_allclose(lods(found), lods(expected), atol=0.01, rtol=0)


@pytest.mark.parametrize("path", ["rqtl2/iron/iron.zip", "rqtl/fourway.csv", "rqtl/hyper-other-codes.csv"])
def test_an_export_reads_back_to_the_same_curve(reference, tmp_path, path):
    study = qtldesk.read(reference / "data" / path)
    (tmp_path / "out.csv").write_text(rqtl_csv(study, for_export=True), encoding="utf-8")
    curves = (qtldesk.scan(s, study.numeric_traits[0], step=10) for s in (study, qtldesk.read(tmp_path / "out.csv")))
    np.testing.assert_allclose(*map(lods, curves), atol=1e-6)


def test_the_field_sheet_is_averaged_by_line(reference):
    study = qtldesk.read(reference / "data/rqtl/genoSxT.csv", cross="dh")
    assert study.traits["myield"].known.sum() == 175 and np.nanmax(study.traits["count"].values) > 1


def test_one_maize_family_is_read_by_its_parents_rows(reference, tmp_path):
    folder = reference / "data/multicross/maize-usnam"
    lines = (folder / "USNAM_geno.csv").read_text().splitlines()
    (tmp_path / "family.csv").write_text("\n".join(lines[:3] + [line for line in lines if line.startswith("Z002")]))
    study = qtldesk.read(tmp_path / "family.csv", folder / "USNAM_map.csv", folder / "USNAM_pheno.csv", cross="riself")
    assert (
        study.population.founders == ("B73", "CML103")
        and len(study.individuals) == 100
        and 40 < study.marker_count < 102
    )
