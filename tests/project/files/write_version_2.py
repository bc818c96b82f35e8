"""Writes those of the files in version-2/ that are missing, and adds their numbers to numbers.json.gz.

    python -m tests.project.files.write_version_2

A file that is there is never written anew, since it stands for the projects that users have saved.
"""

import gzip
import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import qtldesk
from qtldesk.engine.analyses.estimates.settings import Interaction, Locus
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.engine.data.study import UNLINKED
from qtldesk.engine.data.trials.made_traits import adjustment_of
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from qtldesk.project.catalogue import analysis_of
from qtldesk.project.file.archive import project_bytes
from qtldesk.project.record import Project, ShownPick
from tests.joint_support import joint_trial
from tests.project.file_support import VERSION_2, as_json, recorded_numbers
from tests.support import HALF_SIBS, family_study, lines_study, saved, small_study, with_chromosome, with_trait

ONE_QTL = (Locus("1", 33.0),)
TWO_QTL = (Locus("1", 33.0), Locus("2", 12.0))


def with_result(project, key, **stated):
    analysis = analysis_of(key)
    settings, _ = analysis.settings_from(project.study, stated)
    result = finish(analysis.run(project.study, settings))
    return analysis.add(project, analysis.entry(project.study, settings, result))


def with_edit(project, edit):
    return replace(project, edits=(*project.edits, (edit, finish(apply_edit(project.study, edit)))))


def with_peak(project, **model):
    """A scan with thresholds, and a fit that is picked on it."""
    project = with_result(project, "permute", trait="trait", step=10, count=40, **model)
    return with_result(project, "fit", trait="trait", qtl=ONE_QTL, step=10, **model)


def everything():
    qtl = (PlannedQtl("1", 33.0, 1.2, 0.3), PlannedQtl("2", 12.0, -0.9))
    traits = (PlannedTrait(qtl=qtl, decimals=2), PlannedTrait(name="other", mean=20, decimals=1))
    study = small_study(individuals=80, traits=traits)
    study = with_trait(study, "count", 1 + np.arange(80) % 4)
    study = with_trait(study, "sick", study.traits["trait"].values > np.median(study.traits["trait"].values))
    study = with_trait(study, "plot", np.arange(80) % 3, ("east", "north", "west"))
    other = replace(study.traits["other"], parents=(("A", 18.5), ("B", 22.0)))
    study = replace(study, traits={**study.traits, "other": other})
    project = with_result(Project(original=study), "scan", trait="trait", method="np", step=10)
    project = with_result(project, "traits", method="hk", step=10)
    project = with_edit(project, Edit("set values", study.individuals[:1], traits=("other",), value=90.0))
    project = with_edit(project, Edit("log", traits=("other",)))
    project = with_result(project, "summary", correlation="spearman")
    project = with_result(project, "info")
    project = with_result(project, "find", traits=("trait", "sick"), step=10, count=40)
    project = with_result(project, "linkage")
    project = with_result(project, "markers", trait="trait")
    project = with_result(project, "marker", trait="trait", marker="D1M4", unequal_variances=True)
    project = with_result(project, "scan", trait="trait", step=10, counts="count", repeatability=0.5)
    project = with_result(project, "pairs", trait="trait", method="hk", step=20, permutations=20)
    project = with_result(project, "search", trait="trait", most_qtl=2, permutations=40)
    project = with_result(project, "scan", trait="sick", trait_model="binary", step=10)
    project = with_peak(project, cofactors=("D2M2",), covariates=("plot",))
    model = {"trait": "trait", "qtl": TWO_QTL, "epistasis": (Interaction((1, 2), ("aa",)),), "step": 10}
    for key in ("fit", "another", "interactions", "predict", "profiles"):
        project = with_result(project, key, **model)
    return project.with_view(profiles=tuple(enumerate(project.entries[-1].result.curves, 1)), chromosome="1")


def lines():
    project = with_peak(Project(original=lines_study(individuals=140)))
    return with_result(project, "families", trait="trait", step=10)


def families():
    project = Project(original=family_study(HALF_SIBS, individuals=100))
    project = with_result(project, "scan", trait="trait", method="regression", step=10)
    return with_peak(project)


def backcross():
    """To the second parent, with a scan that was stopped."""
    project = with_result(Project(original=small_study("bc", to_second_parent=True)), "scan", trait="trait", step=10)
    (shown,) = project.view.scans
    outcome = shown.entry.result
    stopped = replace(shown.entry, result=replace(outcome, scan=None, curves=outcome.curves[:1]))
    pick = ShownPick(stopped, "1", 30.0, fixed=True, fit=None)
    project = replace(project, entries=(stopped,))
    return project.with_view(scans=(replace(shown, entry=stopped),), current=stopped, pick=pick)


def unmapped():
    study = small_study("dh", lengths=(80.0,), individuals=60)
    study = with_chromosome(study, 0, positions=UNLINKED * np.arange(study.marker_count))
    return with_result(Project(original=replace(study, mapped=False)), "marker", trait="trait", marker="D1M4")


def sheet():
    """Read from a file that leaves something to be decided: which column is the sex, and what -999 means."""
    study = small_study("bc", individuals=60)
    males = np.arange(60) % 2
    calls = study.chromosomes[1].calls
    study = with_chromosome(study, 1, name="X", is_x=True, calls=np.where(males & (calls == 2), 4, calls))
    study = with_trait(study, "Gender", males, ("F", "M"))
    study = with_trait(study, "trait", [-999, *study.traits["trait"].values[1:]])
    with tempfile.TemporaryDirectory() as folder:
        study = qtldesk.read(saved(study, Path(folder)))
    return with_peak(Project(original=study))


def trial():
    """A field book with plots left out, its adjusted means as traits, and the joint scan."""
    study, _ = joint_trial(qtl=[("1", 34.0, (1.0, 0.5, -0.5))], lines=60, environments=3, lengths=(60.0, 40.0))
    project = with_edit(Project(original=study), Edit("exclude plots", traits=("yield",), plots=(0, 4)))
    project = with_edit(project, Edit("adjust means", adjustment=adjustment_of("yield", study.plots.layout)))
    project = with_result(project, "trial", trait="yield")
    project = with_result(project, "scan", trait="yield", mean_over="env", step=10)
    project = with_result(project, "find", traits=("yield",), environment="env", step=10, count=20)
    project = with_result(project, "permute", trait="yield", environment="env", step=10, count=20)
    return with_result(project, "fit", trait="yield", environment="env", qtl=ONE_QTL, step=10)


def generation():
    """A BC1F3 with a trait of progeny means, and the models for a spike, an interacting covariate and kinship."""
    study = small_study("bc1f3", individuals=100)
    values = study.traits["trait"].values.round(2)
    study = with_trait(study, "spiked", np.maximum(values, np.quantile(values, 0.3, method="lower")))
    study = with_trait(study, "diet", np.arange(100) % 2, ("lean", "rich"))
    project = with_edit(Project(original=study), Edit("declare progeny", traits=("trait",), value=1.0))
    project = with_result(project, "permute", trait="spiked", trait_model="two-part", step=10, count=20)
    project = with_result(project, "fit", trait="spiked", trait_model="two-part", qtl=ONE_QTL, step=10)
    project = with_peak(project, interacting="diet")
    return with_peak(project, kinship="loco")


PROJECTS = (everything, lines, families, backcross, unmapped, sheet, trial, generation)


def numbers(project):
    """Each study, and each result as its command prints it. The wording of warnings may change."""
    results = []
    for entry in project.entries:
        was_stopped = getattr(entry.result, "scan", True) is None
        printed = {"lrt": entry.result.curves[0].lrt} if was_stopped else entry.result.to_dict()
        results.append({name: value for name, value in printed.items() if name != "warnings"})
    studies = [project.original, *(study for _, study in project.edits)]
    return {
        "studies": [study.to_dict() for study in studies],
        "calls": [chromosome.calls for chromosome in project.study.chromosomes],
        "values": [trait.values for trait in project.study.traits.values()],
        "results": results,
    }


def main():
    VERSION_2.mkdir(exist_ok=True)
    record = VERSION_2 / "numbers.json.gz"
    recorded = recorded_numbers(VERSION_2) if record.exists() else {}
    for make in PROJECTS:
        path = VERSION_2 / f"{make.__name__}.qtldesk"
        if not path.exists():
            project = make()
            path.write_bytes(project_bytes(project))
            recorded[make.__name__] = as_json(numbers(project))
    record.write_bytes(gzip.compress(json.dumps(recorded).encode(), mtime=0))


if __name__ == "__main__":
    main()
