"""Simulated files open without a question, and the answer key says what is in them."""

import csv
import shutil
import subprocess

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.classroom.answers import matched
from qtldesk.engine.analyses.classroom.experiment import Experiment, study_of
from qtldesk.engine.analyses.classroom.populations import POPULATIONS
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.simulation.plan import PlannedEpistasis, PlannedQtl
from qtldesk.formats.text.cross_note import note_beside
from qtldesk.formats.writers.mystery import write_mysteries
from qtldesk.formats.writers.simulated import write_to_hand_out
from tests.support import command


def simulated(path, flags):
    code, _, error = command("simulate", *flags.split(), "--out", path)
    assert code == 0, error
    return path


@pytest.mark.parametrize("population", POPULATIONS)
def test_the_commands_file_opens_as_what_it_is(tmp_path, population):
    path = simulated(tmp_path / "made.csv", f"--cross {population} --individuals 60 --missing 0.1 --errors 0.01")
    assert qtldesk.read(path).population.title == qtldesk.simulate(population).population.title
    assert note_beside(path).exists() == (population in ("f3", "dh", "riself", "risib"))


def test_a_note_holds_only_for_its_own_data_and_yields_to_the_user(tmp_path):
    path = simulated(tmp_path / "made.csv", "--cross dh")
    assert qtldesk.read(path, cross="riself").to_dict()["cross"] == "riself"
    shutil.copy(simulated(tmp_path / "other.csv", "--cross risib"), path)
    with pytest.raises(InputError, match="What kind of lines"):
        qtldesk.read(path)


def test_a_small_f2_with_few_heterozygotes_opens_too(tmp_path):
    for seed in range(40):
        write_to_hand_out(qtldesk.simulate(individuals=20, chromosomes=1, length=20, seed=seed), tmp_path / "f2.csv")
        assert qtldesk.read(tmp_path / "f2.csv").to_dict()["cross"] == "f2"


@pytest.mark.parametrize("population", POPULATIONS)
def test_the_key_has_what_the_students_file_gives(tmp_path, population):
    experiment = Experiment(
        population=population, individuals=80, chromosomes=2, length=30, qtl=(PlannedQtl("1", 12),), heritability=0.5
    )
    folder, key = finish(write_mysteries(experiment, 1, tmp_path))
    assert [path.name for path in folder.iterdir()] == ["student-01.csv"]
    row = next(csv.DictReader(key.read_text(encoding="utf-8-sig").splitlines()))
    study = qtldesk.read(folder / row["file"])
    assert study.population.title == study_of(experiment).population.title
    assert "cross_type" not in study.traits

    test = qtldesk.permute(study, qtldesk.scan(study, "trait"))
    judged = next(one for one in test.peaks if one.peak.chromosome == row["chr"])
    found = (judged.peak.position, judged.peak.lod, test.thresholds[0.05], *judged.peak.support)
    headings = ("peak cM", "LOD", "5% threshold", "1.5-LOD from", "1.5-LOD to")
    assert [float(row[heading]) for heading in headings] == pytest.approx(found, abs=0.005)
    assert row["p"].lstrip("'") == judged.p_text
    assert float(row["true cM"]) == experiment.for_student(1).qtl[0].position
    assert any(heading.startswith("SE of ") for heading in row)


def peak(chromosome, position, p=0.001):
    around = (position - 10, position + 10)
    return JudgedPeak(Peak(chromosome, position, 5.0, around, around, ("", ""), around), p)


def verdicts(qtl, *peaks, epistasis=()):
    experiment = Experiment(qtl=tuple(PlannedQtl(*one) for one in qtl), epistasis=epistasis)
    return [verdict for _, _, verdict in matched(experiment, peaks)]


def test_the_verdicts_of_the_key():
    one = [("1", 30)]
    assert verdicts(one, peak("1", 35), peak("2", 50, p=0.5)) == ["found"]
    assert verdicts(one, peak("1", 45)) == ["found, but the interval misses it"]
    assert verdicts(one, peak("2", 50), peak("1", 30, p=0.2)) == ["missed: not significant", "false positive"]
    assert verdicts(one, peak("1", 80), peak("1", 30)) == ["found", "a further peak, with no QTL of its own"]
    linked = [("1", 30), ("1", 70)]
    assert verdicts(linked, peak("1", 50)) == ["one peak for Q1 and Q2"] * 2
    assert verdicts(linked, peak("1", 68), peak("1", 31)) == [
        f"found; its estimates take in the linked {other}" for other in ("Q2", "Q1")
    ]
    assert verdicts([], peak("1", 30, p=0.3)) == ["rightly not significant"]
    assert verdicts([], peak("1", 30)) == ["false positive"]
    assert verdicts([("1", 30, 0)], peak("1", 30, p=0.3)) == ["has no effect"]
    silent = [("1", 30, 0), ("2", 30, 0)]
    assert verdicts(silent, peak("1", 30), peak("2", 30, p=0.3), epistasis=(PlannedEpistasis(0, 1, 2),)) == [
        "shows only in a scan of pairs; this peak is a false positive",
        "shows only in a scan of pairs",
    ]


def has_rqtl():
    return shutil.which("Rscript") and subprocess.run(["Rscript", "-e", "library(qtl)"], check=False).returncode == 0


def test_rqtl_reads_a_file_that_names_its_cross(tmp_path):
    if not has_rqtl():
        pytest.skip("R/qtl is not installed")
    write_to_hand_out(qtldesk.simulate("riself", individuals=30), tmp_path / "lines.csv")
    script = (
        'x <- qtl::read.cross("csv", file="lines.csv", crosstype="riself", genotypes=c("A", "B"));'
        'cat("\\n", qtl::nind(x), qtl::totmar(x), names(x$pheno))'
    )
    run = subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[-1].split() == ["30", "55", "id", "trait", "cross_type"]


def test_each_qtl_has_its_own_effects(tmp_path):
    flags = "--individuals 2000 --chromosomes 2 --qtl 1@30 2@50 --additive 2 -1 --dominance 0 0.5 --residual-sd 0.5"
    study = qtldesk.read(simulated(tmp_path / "made.csv", flags))
    effects = {"additive": [2, -1], "dominance": np.array([0, 0.5]), "residual_sd": 0.5}
    same = qtldesk.simulate(individuals=2000, chromosomes=2, qtl=[("1", 30), ("2", 50)], **effects)
    np.testing.assert_array_equal(study.trait("trait").values, same.trait("trait").values)
    fit = qtldesk.fit(study, "trait", [("1", 30), ("2", 50)], fixed=True)
    estimates = [fit.parameter(name).estimate for name in ("Q1.a", "Q1.d", "Q2.a", "Q2.d", "variance")]
    assert estimates == pytest.approx([2, 0, -1, 0.5, 0.25], abs=0.07)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--qtl 1@30 2@50 --additive 1", "1 additive effect for 2 QTL"),
        ("--qtl 1@30 --additive nan", "must be a number"),
        ("--cross bc --qtl 1@30 --dominance 1", "no dominance"),
        ("--heritability 0.3 --residual-sd 1", "Give one of them"),
    ],
)
def test_effects_that_cannot_be_simulated(tmp_path, flags, cause):
    code, _, error = command("simulate", *flags.split(), "--out", tmp_path / "made.csv")
    assert code == 2
    assert cause in error
