"""Keeping a command's analysis in a project."""

from pathlib import Path

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.formats.text.source import Source
from qtldesk.project.file.archive import read_project
from qtldesk.project.old_record import Project


def project_for(target: Path, given: Project) -> Project:
    """The project to add to. One that exists is never replaced, so it must hold the same data."""
    if not target.exists():
        return given
    existing = read_project(Source.open(target))
    if not _same_data(existing.study, given.study):
        raise InputError(f"{target} holds other data, and would be lost. Choose another name for the project.")
    return existing


def _same_data(first: Study, second: Study) -> bool:
    def facts(study: Study) -> list[object]:
        families = study.matings and (study.matings.families, study.matings.member.tolist())
        pedigree = study.pedigree and (
            study.pedigree.parents.tolist(),
            {m: f.tolist() for m, f in study.pedigree.frequencies.items()},
        )
        levels = [(name, trait.levels) for name, trait in study.traits.items()]
        return [
            study.cross,
            study.individuals,
            list(study.marker_index),
            levels,
            study.map_function,
            families,
            pedigree,
        ]

    def arrays(study: Study) -> list[np.ndarray]:
        return [
            *(t.values for t in study.traits.values()),
            *(a for c in study.chromosomes for a in (c.positions, c.calls)),
        ]

    pairs = zip(arrays(first), arrays(second), strict=False)
    return facts(first) == facts(second) and all(np.array_equal(a, b, equal_nan=True) for a, b in pairs)
