"""One simulated data set for each student, and the teacher's answer key."""

from pathlib import Path

from qtldesk.engine.analyses.classroom.answers import run_answers
from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run, held_at
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.formats.text.writing import csv_text, write_file
from qtldesk.formats.writers.answer_key import KeyRow, key_rows, key_table
from qtldesk.formats.writers.simulated import write_to_hand_out


def write_mysteries(experiment: Experiment, students: int, parent: Path) -> Run[tuple[Path, Path]]:
    """Returns the students' folder, which is a new one, and the key, which lies beside it."""
    folder, key = _unused_paths(parent)
    try:
        folder.mkdir()
    except OSError as error:
        raise InputError(f"{folder} cannot be made: {error.strerror}.") from None
    rows: list[KeyRow] = []
    for number in range(1, students + 1):
        own = experiment.for_student(number)
        study = simulate(own.plan())
        file = f"student-{number:02}.csv"
        write_to_hand_out(study, folder / file)
        message = f"Analysing the data of student {number} of {students}"
        found = yield from held_at(run_answers(own, study), (number - 1) / students, message)
        rows += key_rows(file, own, found)
    write_file(key, csv_text(key_table(rows)).encode("utf-8-sig"))
    return folder, key


def where_they_are(folder: Path, key: Path) -> str:
    return f"Hand out the files in {folder}. Keep {key.name}, which lies beside that folder."


def _unused_paths(parent: Path) -> tuple[Path, Path]:
    name = "mystery"
    number = 1
    while (parent / name).exists() or (parent / f"{name}-answer-key.csv").exists():
        number += 1
        name = f"mystery-{number}"
    return parent / name, parent / f"{name}-answer-key.csv"
