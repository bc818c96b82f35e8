"""A report's methods, to be pasted into a paper: a paragraph for each method that was used, and nothing said twice."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from qtldesk.engine.core.prose import counted
from qtldesk.project.catalogue import analysis_of
from qtldesk.project.record import Entry, Project
from qtldesk.project.settings import ModelUse, model_in
from qtldesk.project.wording.methods import NEW_PARAGRAPH, errors_sentence
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.sentences import joined
from qtldesk.version import VERSION


class Methods(NamedTuple):
    paragraphs: list[str]
    #: Those that they cite, in full.
    references: list[str]


def methods_of(project: Project, entries: Sequence[Entry[Any, Any]], cite: Citations, last: Sequence[str]) -> Methods:
    """`last` are further sentences, for a paragraph at the end."""
    by_topic: dict[object, list[str]] = {"data": _about_the_data(project)}
    for entry in entries:
        sentences = analysis_of(entry.key).methods(entry, cite)
        for number, paragraph in enumerate(_paragraphs(sentences)):
            by_topic.setdefault((_topic(entry), number), []).extend(paragraph)
    by_topic["last"] = list(last)
    pick = project.view.pick
    if pick is not None and pick.fit is not None:
        by_topic["last"].append(errors_sentence(pick.entry.study, cite))

    said: set[str] = set()
    paragraphs = []
    for sentences in by_topic.values():
        new = [sentence for sentence in joined(sentences) if sentence not in said]
        said.update(new)
        if new:
            paragraphs.append(" ".join(new))
    return Methods(paragraphs, cite.references)


def _about_the_data(project: Project) -> list[str]:
    study = project.study
    individuals = f"{counted(len(study.individuals), 'individual')} ({study.population.title})"
    markers = counted(study.marker_count, "marker")
    sentences = [f"QTL were mapped with QTL Desk {VERSION}, in {individuals} typed at {markers}."]
    if project.edits:
        sentences.append(f"The data was edited as follows: {'; '.join(str(edit) for edit, _ in project.edits)}.")
    return sentences


def _paragraphs(sentences: list[str]) -> list[list[str]]:
    return [list(run) for is_break, run in groupby(sentences, lambda one: one == NEW_PARAGRAPH) if not is_break]


def _topic(entry: Entry[Any, Any]) -> object:
    """Scans by one method share a paragraph, as do all fits. Any other analysis has its own."""
    use = analysis_of(entry.key).model_use
    model = model_in(entry.settings)
    if use is ModelUse.SCAN and model is not None:
        return use, model.key
    return use if use is ModelUse.FIT else entry.key
