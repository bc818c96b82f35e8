"""The plain-text file of a design or a lesson."""

import re
from dataclasses import replace

import pytest

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.populations import POPULATIONS
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.simulation.plan import PlannedEpistasis, PlannedQtl
from qtldesk.formats.designs.reading import is_design_file, parse_design, read_design_file
from qtldesk.formats.designs.writing import save_design
from qtldesk.formats.examples import lessons
from qtldesk.locate import manual_folder, resource
from tests.support import saved, small_study

LESSON = """\
# For Tuesday
TITLE: Körpergröße
cross : F2 intercross
Individuals: 1,200
Spacing: 7,5 cM
qtl 1: Chr. 2 at 30.5cM; A=-1,5, d = .5
QTL 2: 3@10
Epistasis: Q1 × Q2, aa = 2
Heritability: 25 %

Step 1: Look: a peak.
It is marker #3.
  Heritability: that is next.

Step 2:
Done.
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_lesson_as_a_teacher_might_write_it(tmp_path, encoding, line_end):
    path = tmp_path / "lesson.txt"
    path.write_bytes(LESSON.replace("\n", line_end).encode(encoding))
    file = read_design_file(path)
    assert is_design_file(path)
    assert file.lesson.title == "Körpergröße"
    assert file.lesson.steps == ("Look: a peak. It is marker #3. Heritability: that is next.", "Done.")
    assert file.experiment == Experiment(
        population="f2",
        individuals=1200,
        spacing=7.5,
        qtl=(PlannedQtl("2", 30.5, -1.5, 0.5), PlannedQtl("3", 10)),
        epistasis=(PlannedEpistasis(0, 1, 2),),
        heritability=0.25,
    )
    assert bool(file.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("population", POPULATIONS)
def test_a_saved_design_reads_back_the_same(tmp_path, population):
    qtl = (PlannedQtl("1", 1 / 3, -0.3, 0.1), PlannedQtl("2", 20, 1e-5))
    full = Experiment(population=population, qtl=qtl, epistasis=(PlannedEpistasis(1, 0, 0.2),), errors=0.035).tidied()
    own_map = replace(full, maps=((0, 0, 1 / 3), (0, 20.5)), missing=0.15, seed=0)
    for experiment in (full, full.with_noise_held(), own_map, Experiment(population=population)):
        save_design(experiment, tmp_path / "design.txt")
        file = read_design_file(tmp_path / "design.txt")
        assert file.experiment == experiment
        assert file.lesson is None


def test_a_saved_design_says_how_to_make_it_a_lesson(tmp_path):
    save_design(Experiment(), tmp_path / "design.txt")
    text = re.sub(r"# (?=Lesson|Step)", "", (tmp_path / "design.txt").read_text(encoding="utf-8"))
    assert len(parse_design(text, "").lesson.steps) == 2


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("Indviduals: 20", "Did you mean “Individuals”?"),
        ("Colour: red", "Use Lesson, Population"),
        ("Individuals 20", "has no colon"),
        ("Individuals:", "Nothing follows"),
        ("Individuals: many", "not a whole number"),
        ("Individuals: 1", "needs two individuals"),
        ("Individuals: 999999999", "fewer individuals"),
        ("Chromosomes: 0", "1 to 1,000 chromosomes"),
        ("Length: 1,000", "Write 1000 or 1.000"),
        ("Length: 1e999", "too large"),
        ("Seed: 99999999999", "at most"),
        ("Population: f2", "already given on line 1"),
        ("Missing calls: 5", "write 5%"),
        ("Residual SD: 0", "above 0"),
        ("Markers: 5 10", "start at 0"),
        ("Length: 50\nMarkers: 0 10", "“Length” on line 2 settle the same thing"),
        ("Heritability: 20%", "needs a QTL with an effect"),
        ("QTL: 1 at 5\nHeritability: 100%", "between 0 and 1"),
        ("QTL: somewhere", "is not a QTL"),
        ("QTL: chr 6 at 5", "no chromosome 6"),
        ("QTL: chr 1 at 120", "from 0 to 100 cM"),
        ("QTL: chr 1 at 5, d = 1", "no dominance"),
        ("QTL: chr 1 at 5, b = 1", "must be a or d"),
        ("QTL: chr 1 at 5, a 2", "is not an effect"),
        ("QTL: chr 1 at 5, a = 1, a = 2", "given twice"),
        ("QTL: 1 at 5\n" * 31, "at most 30"),
        ("QTL: 1 at 5\nEpistasis: Q1 x Q2, aa = 1", "There is no Q2"),
        ("QTL: 1 at 5\nEpistasis: Q1 x Q1, aa = 1", "two different QTL"),
        ("Epistasis: Q1 x Q2", "is not an interaction"),
        ("Step: Scan.", "Steps need a title"),
        ("Lesson: Mine", "has no steps"),
        ("Lesson: Mine\nStep: Scan.\nStep 2. Click.", "starts with “Step:”"),
        ("Lesson: Mine\nStep: Scan.\nHeritibility: 60%", "Did you mean “Heritability”? If this line goes on"),
        ("Lesson: Mine\nStep: Scan.\nSeeds: 5", "Did you mean “Seed”?"),
        ("Lesson: Mine\nStep: Scan.\nSeed = 5", "has no colon"),
        ("Individuals: 150 pairs", "not a whole number"),
    ],
)
def test_a_mistake_names_its_line_and_its_cause(lines, cause):
    text = f"Population: backcross\n{lines}"
    with pytest.raises(InputError) as caught:
        parse_design(text, "mine.txt")
    assert caught.value.text.startswith(f"mine.txt, line {len(text.splitlines())}: ")
    assert cause in caught.value.text
    assert "\n" not in caught.value.text


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("Population: F2\nQTL: 9 at 5\nIndividuals: many\nLesson: Mine\nStep: Scan.\nSeeds: 5", [2, 3, 6]),
        # A line that is right is not blamed for another's mistake.
        ("Popluation: F2\nQTL: 1 at 5, d = 1\nQTL: here\nHeritability: 20%", [1, 3]),
        ("Population: bc\nChromosomes: eight\nQTL: 7 at 5\nQTL: 8 at 5\nEpistasis: Q1 x Q2, aa = 1", [2]),
        ("Population: bc\nIndividuals: 1\nSeed: 4\nLeson: Mine\nStep: Scan.", [2, 4]),
    ],
)
def test_all_mistakes_are_reported_at_once(text, lines):
    with pytest.raises(InputError) as caught:
        parse_design(text, "mine.txt")
    assert [int(line) for line in re.findall(r"(?m)^mine.txt, line (\d+)", caught.value.text)] == lines


@pytest.mark.parametrize("margin", ["", "  "])
def test_a_line_that_is_indented_further_than_its_step_is_only_text(margin):
    lines = ["Lesson: Mine", "Population: bc", "Step: One", "  step: two", "\tSeeds: 5", "Question: why?", "Step: End"]
    lesson = parse_design("\n".join(margin + line for line in lines), "").lesson
    assert lesson.steps == ("One step: two Seeds: 5 Question: why?", "End")


@pytest.mark.parametrize("population", ["double haploids", "Doubled haploid", "double-haploid lines"])
def test_a_breeders_words(population):
    experiment = parse_design(f"Population: {population}\nIndividuals: 150 lines", "").experiment
    assert (experiment.population, experiment.individuals) == ("dh", 150)


def test_the_population_is_never_guessed():
    with pytest.raises(InputError, match="does not say what is bred"):
        parse_design("Individuals: 20", "mine.txt")
    with pytest.raises(InputError, match=r"line 1: “RIL” is not a population .* sib pairs"):
        parse_design("Population: RIL", "mine.txt")


def test_data_is_not_taken_for_a_design(tmp_path):
    table = saved(small_study(), tmp_path)
    titled = tmp_path / "titled.txt"
    titled.write_text("Population: F2\n" + table.read_text())
    assert not any(map(is_design_file, (table, titled, tmp_path, tmp_path / "absent.txt")))


def test_every_built_in_file_is_a_lesson():
    assert len(lessons()) == len(list(resource("lessons").iterdir())) >= 5


def test_the_manuals_example_is_a_lesson():
    manual = (manual_folder() / "classroom.md").read_text(encoding="utf-8")
    example = re.search(r"```\n(Lesson:.*?)```", manual, re.DOTALL)[1]
    assert parse_design(example, "").lesson.steps
