"""The built-in examples, lessons and papers' studies. Each is simulated afresh from a plan and seed in resources/."""

import json
from dataclasses import dataclass, replace
from functools import cache

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.papers import PaperStudy
from qtldesk.engine.core.errors import unknown_name
from qtldesk.engine.core.json_values import from_json
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import Plan
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.locate import resource


@dataclass(frozen=True)
class Example:
    key: str
    title: str
    summary: str
    parents: tuple[str, ...]
    plan: Plan

    def study(self) -> Study:
        truth = "; ".join(
            f"{trait.name}: " + (", ".join(f"chr {q.chromosome} at {q.position:g} cM" for q in trait.qtl) or "none")
            for trait in self.plan.traits
        )
        study = simulate(self.plan)
        population = study.population
        if isinstance(population, OneCross):
            population = replace(population, parents=(self.parents[0], self.parents[1]))
        return replace(
            study,
            name=self.title,
            population=population,
            description=f"Simulated data. The true QTL are, for {truth}.",
        )


@cache
def examples() -> dict[str, Example]:
    entries = json.loads(resource("examples.json").read_text(encoding="utf-8"))
    return {entry["key"]: from_json(Example, entry) for entry in entries}


@cache
def paper_studies() -> list[PaperStudy]:
    return [from_json(PaperStudy, entry) for entry in json.loads(resource("papers.json").read_text(encoding="utf-8"))]


@dataclass(frozen=True)
class Lesson:
    title: str
    experiment: Experiment
    steps: tuple[str, ...]


@cache
def lessons() -> list[Lesson]:
    return [from_json(Lesson, entry) for entry in json.loads(resource("lessons.json").read_text(encoding="utf-8"))]


def example_study(key: str) -> Study:
    if key not in examples():
        raise unknown_name("example", key, examples())
    return examples()[key].study()
