"""One simulated data set for each student, and the teacher's answer key."""

from pathlib import Path

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.formats.text.writing import csv_text, write_file
from qtldesk.formats.writers.rqtl import rqtl_csv


def write_mysteries(experiment: Experiment, students: int, parent: Path) -> Run[tuple[Path, Path]]:
    """Returns the students' folder, which is a new one, and the key, which lies beside it."""
    folder, key = _unused_paths(parent)
    try:
        folder.mkdir()
    except OSError as error:
        raise InputError(f"{folder} cannot be made: {error.strerror}.") from None
    rows: list[tuple[object, ...]] = [("file", "population", "heritability", "seed", "true QTL")]
    for number in range(1, students + 1):
        yield Progress(number / students, f"Writing the data of student {number}")
        own = experiment.for_student(number)
        file = f"student-{number:02}.csv"
        write_file(folder / file, rqtl_csv(simulate(own.plan())).encode())
        rows.append((file, own.population, own.heritability, own.seed, own.truth()))
    write_file(key, csv_text(rows).encode("utf-8-sig"))
    return folder, key


def _unused_paths(parent: Path) -> tuple[Path, Path]:
    name = "mystery"
    number = 1
    while (parent / name).exists() or (parent / f"{name}-answer-key.csv").exists():
        number += 1
        name = f"mystery-{number}"
    return parent / name, parent / f"{name}-answer-key.csv"
