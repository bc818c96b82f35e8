"""The built-in examples, lessons and papers' studies. Each is simulated afresh from a plan and seed in resources/."""

import json
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import unknown_name
from qtldesk.engine.core.json_values import from_json
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.field_trial import FieldPlan, VaryingQtl, simulate_trial
from qtldesk.engine.simulation.plan import Plan, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.formats.designs.reading import Lesson as Lesson
from qtldesk.formats.designs.reading import read_design_file
from qtldesk.locate import resource

if TYPE_CHECKING:
    from qtldesk.engine.analyses.classroom.papers import PaperStudy


@dataclass(frozen=True)
class Example:
    key: str
    title: str
    summary: str
    parents: tuple[str, ...]
    plan: Plan
    #: How it was sown, if it is a trial.
    field: FieldPlan | None = None

    def study(self) -> Study:
        study = simulate(self.plan) if self.field is None else simulate_trial(self.plan, self.field)
        if study.can(Capability.ONE_CROSS):
            first, second = self.parents
            study = replace(study, population=replace(study.population_as(OneCross), parents=(first, second)))
        truth = "; ".join(map(_true_qtl, self.plan.traits))
        if self.field is not None:
            truth += "".join(_varying_effects(qtl, self.field) for qtl in self.field.varying)
        return replace(study, name=self.title, description=f"Simulated data. The true QTL are, for {truth}.")


def _true_qtl(trait: PlannedTrait) -> str:
    places = ", ".join(f"chr {qtl.chromosome} at {qtl.position:g} cM" for qtl in trait.qtl)
    return f"{trait.name}: {places or 'none'}"


def _varying_effects(qtl: VaryingQtl, field: FieldPlan) -> str:
    effects = listing(f"{a:g} in {name}" for a, name in zip(qtl.a, field.environments, strict=True))
    return f". On chr {qtl.chromosome} the effect depends on the environment: {effects}"


def _entries(name: str) -> list[dict[str, Any]]:
    return json.loads(resource(name).read_text(encoding="utf-8"))


@cache
def examples() -> dict[str, Example]:
    return {entry["key"]: from_json(Example, entry) for entry in _entries("examples.json")}


@cache
def paper_studies() -> list["PaperStudy"]:
    from qtldesk.engine.analyses.classroom.papers import PaperStudy  # or it would slow the launch

    return [from_json(PaperStudy, entry) for entry in _entries("papers.json")]


@cache
def lessons() -> list[Lesson]:
    """In the order of their files' names."""
    files = map(read_design_file, sorted(resource("lessons").glob("*.txt")))
    return [file.lesson for file in files if file.lesson is not None]


def example_study(key: str) -> Study:
    if key not in examples():
        raise unknown_name("example", key, examples())
    return examples()[key].study()
