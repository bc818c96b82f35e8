"""How the files in version-1/ were written. It runs with QTL Desk 0.1.0 alone, so never write them anew.

    PYTHONPATH=<QTL Desk 0.1.0> python write_version_1.py FOLDER

Each project is made in that release's window, or by its command line. numbers.json.gz has what that release reads
back from each file.
"""

import contextlib
import gzip
import io
import json
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import numpy as np
from PySide6.QtCore import QSettings, QStandardPaths
from qtldesk.engine.analysis import finish
from qtldesk.engine.fit.settings import FitSettings, Interaction, Locus
from qtldesk.engine.marker.linkage import MarkerSettings, run_marker
from qtldesk.engine.multiple.pairs import run_pair_permutations
from qtldesk.engine.multiple.search import SearchSettings, run_search
from qtldesk.engine.permutation.result import PermutationSettings
from qtldesk.engine.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.study.edits import Edit
from qtldesk.engine.study.matings import Mating
from qtldesk.engine.study.study import UNLINKED, Trait
from qtldesk.formats.project.archive import read_project
from qtldesk.formats.rqtl_export import rqtl_csv
from qtldesk.formats.source import Source
from qtldesk.ui.app import application
from qtldesk.ui.main_window import MainWindow

from qtldesk.__main__ import main as command
from qtldesk.engine.simulation.outbred import simulate_families
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate

LENGTHS = (60.0, 40.0)
TWO_QTL = (PlannedQtl("1", 33.0, 1.2, 0.3), PlannedQtl("2", 12.0, -0.9))
TRAITS = (PlannedTrait(qtl=TWO_QTL, mean=10, decimals=2), PlannedTrait(name="other", mean=20, decimals=1))


class Session:
    """One window's work on one study."""

    def __init__(self, study):
        self.window = MainWindow()
        self.window.open_study(study)
        self.workspace = self.window.workspace
        self.pages = self.window.bench.results
        self.wait()

    def wait(self):
        while self.workspace.jobs.busy:
            application().processEvents()

    def edit(self, *arguments, **keywords):
        self.workspace.edit(Edit(*arguments, **keywords))
        self.wait()

    def scan(self, method="em", trait="trait", permutations=0, chromosomes=None, **options):
        model = ModelSettings(trait=trait, **options)
        self.workspace.scan(ScanSettings(model=model, method=method, step=10, chromosomes=chromosomes))
        self.wait()
        if permutations:
            self.workspace.thresholds.start(self.workspace.current, permutations)
            self.wait()

    def stopped_scan(self):
        self.workspace.scan(ScanSettings(model=ModelSettings(trait="trait", effects="additive"), step=5))
        while not self.workspace.current.curves:
            application().processEvents()
        self.workspace.jobs.stop("scan")
        self.wait()

    def pick(self, chromosome="1", position=33):
        self.workspace.pick_peak(self.workspace.current, chromosome, position)
        self.wait()

    def model(self, *qtl, epistasis=(), fixed=False, **options):
        loci = tuple(Locus(*one) for one in qtl)
        model = ModelSettings(trait="trait", **options)
        self.workspace.model.change("", FitSettings(model=model, qtl=loci, epistasis=epistasis, fixed=fixed, step=10))
        self.wait()
        assert self.workspace.model.is_complete, self.workspace.model.error
        self.workspace.model.save()

    def marker(self, marker, **options):
        settings = MarkerSettings(model=ModelSettings(trait="trait"), marker=marker, **options)
        self.workspace.others = self.workspace.others.with_marker(finish(run_marker(self.workspace.study, settings)))

    def save(self, path, page=None):
        if page is not None:
            self.pages.show_page(page)
            self.wait()
        assert self.window.saving.write(path)
        self.window.close()


def cross(kind, **plan):
    return simulate(Plan(**{"cross": kind, "individuals": 60, "lengths": LENGTHS, "traits": TRAITS} | plan))


def everything(path):
    study = cross("f2", individuals=90, traits=(replace(TRAITS[0], sex_effect=0.5), TRAITS[1]))
    males = study.traits["sex"].values == 1
    x_calls = np.where(study.chromosomes[1].calls[:, ::-1] == 1, 1, np.where(males, 4, 2)).astype(np.uint8)
    x = replace(study.chromosomes[1], name="X", markers=tuple(f"X{k}" for k in range(len(x_calls))), is_x=True)
    columns = {
        "plot": Trait("plot", np.arange(90.0) % 3, ("east", "north", "west")),
        "Q1.x": Trait("Q1.x", np.arange(90.0) % 7),
        "weighed": Trait("weighed", study.traits["other"].values, None, 1 + np.arange(90.0) % 4, 0.5),
    }
    study = replace(
        study,
        chromosomes=(*study.chromosomes, replace(x, calls=x_calls)),
        traits={**study.traits, **columns},
        parents=("B6", "DBA"),
        warnings=("State the codes (--codes) to reverse this.",),
    )
    session = Session(study)
    session.scan("hk", permutations=40)
    session.model(("1", 33), fixed=True)
    session.edit("exclude individuals", study.individuals[5:6])
    session.edit("set calls", study.individuals[:1], markers=("D1M2",))
    session.scan("np", chromosomes=("1",))
    session.pages.traits.run()
    session.wait()
    session.edit("log", traits=("other",))
    session.edit("set values", study.individuals[:1], traits=("weighed",), value=19.5)
    session.scan(trait="weighed")
    session.stopped_scan()
    session.scan("cim", cofactor_count=2, cofactor_dominance=True, window=5.0, covariates=("plot", "Q1.x"))
    composite = session.workspace.current
    session.scan(permutations=60, error_prob=0.01)
    session.workspace.set_current(composite)
    session.pick()
    session.model(("1", 33), ("X", 10))
    session.model(("1", 33), ("2", 12), epistasis=(Interaction((1, 2), ("aa", "ad")),), covariates=("plot",))
    session.marker("D1M4")
    session.marker("D1M3", unequal_variances=True)
    session.marker("D1M4", moments=True)
    pairs = session.pages.pairs
    pairs.method.setCurrentIndex(1)
    pairs.step.setCurrentIndex(3)
    pairs.run()
    session.wait()
    workspace = session.workspace
    test = finish(run_pair_permutations(workspace.study, PermutationSettings(scan=pairs.scan.settings, count=20)))
    search = SearchSettings(model=ModelSettings(trait="trait"), most_qtl=3, permutations=40)
    workspace.others = replace(workspace.others, pair_test=test, search=finish(run_search(workspace.study, search)))
    workspace.show_chromosome("1")
    session.save(path, pairs)


def one_cross(path, kind, **plan):
    session = Session(cross(kind, **plan))
    session.scan(permutations=40)
    session.pick()
    session.model(("1", 33), ("2", 12), epistasis=(Interaction((1, 2)),))
    session.save(path)


def lines(path):
    described = ("f2 A B", "bc A C C", "bc A B D", "dh C D", "4way A B C D")
    families = tuple(Mating(kind, tuple(parents)) for kind, *parents in map(str.split, described))
    trait = PlannedTrait(qtl=(PlannedQtl("1", 33.0, alleles=(-1.2, -0.4, 0.4, 1.2)),), decimals=2)
    session = Session(cross("f2", families=families, individuals=150, traits=(trait,)))
    session.scan(permutations=40)
    session.model(("1", 33), ("2", 12))
    session.scan(alleles="separate", variances="family")
    session.pick()
    session.save(path, session.pages.families)


def families(path):
    trait = PlannedTrait(qtl=(PlannedQtl("1", 33.0, 1.5),), polygenic_sd=0.8, residual_sd=0.8, decimals=2)
    study = simulate_families(Plan(lengths=LENGTHS, individuals=120, sibship=4, traits=(trait,)), None)
    alleles = len(study.pedigree.alleles)
    frequencies = {"D1M1": np.array([0] + [1 / alleles] * alleles)}
    session = Session(replace(study, pedigree=replace(study.pedigree, frequencies=frequencies)))
    session.scan("regression")
    session.scan("vc", permutations=40)
    session.scan("vc", family_environment=True, next_markers=True)
    session.pick()
    session.save(path)


def unmapped(path):
    study = cross("bc")
    first = study.chromosomes[0]
    unlinked = replace(first, name="un", positions=UNLINKED * np.arange(len(first.markers)))
    session = Session(replace(study, chromosomes=(unlinked,), mapped=False))
    session.marker("D1M4")
    session.save(path)


def commands(path):
    data = Path(tempfile.mkdtemp()) / "cross.csv"
    data.write_text(rqtl_csv(cross("f2")))
    for words in (
        "permute --trait trait --n 40 --step 10",
        "fit --trait trait --qtl 1@33 --step 10",
        "search --trait other --criterion bic",
        "marker --trait trait --marker D1M4",
        "fit --trait trait --qtl 1@33 --qtl 2@12 --fixed",
    ):
        with contextlib.redirect_stdout(io.StringIO()):
            assert command([*words.split(), str(data), "--project", str(path)]) == 0


def numbers(path):
    """What the release reads from a file. Results with a form in JSON are given in that form."""
    project = read_project(Source.open(path))
    others = project.others
    studies = [project.original, *(study for _, study in project.edits)]

    def printed(result):
        return result and result.to_dict()

    def curve(one):
        return [one.chromosome, one.positions, one.lrt, one.effect_names, one.effects]

    return {
        "studies": [
            study.to_dict()
            | {
                "calls": [[c.markers, c.positions, c.calls] for c in study.chromosomes],
                "values": [[t.values, t.levels, t.counts, t.within_variance] for t in study.traits.values()],
            }
            for study in studies
        ],
        "edits": [str(edit) for edit, _ in project.edits],
        "scans": [
            {
                "study": studies.index(scan.study),
                "curves": [curve(one) for one in scan.curves],
                "result": printed(scan.result),
                "test": printed(scan.test),
            }
            for scan in project.scans
        ],
        "pick": project.pick and printed(project.pick.fit),
        "model": printed(project.model_fit),
        "profiles": [[number, curve(one)] for number, one in project.profiles],
        "saved": [[studies.index(study), printed(fit)] for study, fit in project.saved_models],
        "search": printed(others.search),
        "markers": [printed(one) for one in others.markers],
        "pairs": others.pairs and [others.pairs.full, others.pairs.additive, [one.lods for one in others.pairs.best]],
        "pair_test": others.pair_test and others.pair_test.maxima,
        "traits": others.traits and [studies.index(others.traits[0]), others.traits[1].traits, others.traits[1].lod],
    }


def main(folder):
    QStandardPaths.setTestModeEnabled(True)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, tempfile.mkdtemp())
    application()
    QSettings().setValue("automatic thresholds", False)
    folder.mkdir(exist_ok=True)
    for write in (everything, lines, families, unmapped, commands):
        write(folder / f"{write.__name__}.qtldesk")
    for kind in ("bc", "f3", "dh", "riself", "risib", "4way"):
        one_cross(folder / f"{kind}.qtldesk", kind)
    one_cross(folder / "bc-to-second.qtldesk", "bc", to_second_parent=True)
    read = {path.stem: numbers(path) for path in sorted(folder.glob("*.qtldesk"))}
    text = json.dumps(read, default=np.ndarray.tolist)
    (folder / "numbers.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
