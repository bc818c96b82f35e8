"""Keeping a command's result in a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.formats.text.writing import require_writable
from qtldesk.project.catalogue import analysis_of
from qtldesk.project.file.store import load_project, update_project
from qtldesk.project.record import Entry, Project


def check_target(target: Path, study: Study, sources: Sequence[Path]) -> None:
    """Before a long analysis, refuse a project that its result could not be added to."""
    require_writable(target, sources)
    if target.exists():
        _require_same_data(target, load_project(target), study)


def add_to_project(target: Path, given: Project, entries: Sequence[Entry[Any, Any]], sources: Sequence[Path]) -> None:
    """To the project as it is by now, since other commands may have added to it. If there is none, to `given`."""

    def with_entries(on_disk: Project | None) -> Project:
        if on_disk is not None:
            _require_same_data(target, on_disk, given.study)
        project = on_disk or given
        for entry in entries:
            project = analysis_of(entry.key).add(project, replace(entry, study=project.study))
        return project

    update_project(target, with_entries, keep=sources)


def _require_same_data(target: Path, project: Project, study: Study) -> None:
    if not _same_data(project.study, study):
        raise InputError(f"{target} holds other data, and would be lost. Choose another name for the project.")


def _same_data(first: Study, second: Study) -> bool:
    """Whether every analysis would find the same in both."""
    if _labels(first) != _labels(second) or not first.population.same_as(second.population):
        return False
    pairs = zip(_arrays(first), _arrays(second), strict=True)
    return all(np.array_equal(one, other, equal_nan=True) for one, other in pairs)


def _labels(study: Study) -> list[object]:
    return [
        study.individuals,
        study.map_function,
        study.mapped,
        [(chromosome.name, chromosome.is_x, chromosome.markers) for chromosome in study.chromosomes],
        [
            (name, trait.levels, trait.counts is None, trait.stands_for, trait.coded_as)
            for name, trait in study.traits.items()
        ],
    ]


def _arrays(study: Study) -> list[np.ndarray]:
    traits = study.traits.values()
    return [
        *(trait.values for trait in traits),
        *(trait.counts for trait in traits if trait.counts is not None),
        *(chromosome.positions for chromosome in study.chromosomes),
        *(chromosome.calls for chromosome in study.chromosomes),
    ]
