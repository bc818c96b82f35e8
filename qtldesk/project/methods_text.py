"""A report's methods, to be pasted into a paper: a paragraph for each method that was used, and nothing said twice."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.edits import DECLARE_PROGENY
from qtldesk.project.catalogue import analysis_of, heading_of, is_outdated
from qtldesk.project.record import Entry, Project
from qtldesk.project.settings import ModelUse, model_in
from qtldesk.project.wording.breeding import breeding_sentences
from qtldesk.project.wording.edits import edit_sentence
from qtldesk.project.wording.methods import NEW_PARAGRAPH, errors_sentence
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.sentences import ALL, joined
from qtldesk.version import VERSION


class Methods(NamedTuple):
    paragraphs: list[str]
    #: Those that they cite, in full.
    references: list[str]


def methods_of(project: Project, entries: Sequence[Entry[Any, Any]], cite: Citations, last: Sequence[str]) -> Methods:
    """`last` are further sentences, for a paragraph at the end."""
    outdated = [entry for entry in entries if is_outdated(entry, project.study)]
    by_topic: dict[object, list[str]] = {"data": [*_about_the_data(project), *_about_earlier_data(project, outdated)]}
    for entry in entries:
        sentences = analysis_of(entry.key).methods(entry, cite)
        topic = _topic(entry)
        own = _paragraphs(sentences)
        if own and _has_a_rival(entry, entries):
            topic = entry
            own[0].insert(0, f"The results under “{heading_of(entry, project.study)}” came about as follows.")
        for number, paragraph in enumerate(own):
            by_topic.setdefault((topic, number), []).extend(paragraph)
    by_topic["last"] = list(last)
    pick = project.view.pick
    if pick is not None and pick.fit is not None:
        by_topic["last"].append(errors_sentence(pick.entry.study, cite, pick.fit.settings.model))

    return Methods(_without_repeats(by_topic.values()), cite.references)


def _without_repeats(topics: Iterable[list[str]]) -> list[str]:
    """A paragraph that opens as an earlier one does is of the same method, and so is joined to that one."""
    by_opening: dict[str, list[str]] = {}
    for sentences in filter(None, topics):
        by_opening.setdefault(next(joined(sentences)), []).extend(sentences)
    said: set[str] = set()
    paragraphs = []
    for sentences in by_opening.values():
        new = [sentence for sentence in joined(sentences) if sentence not in said]
        said.update(new)
        if new:
            paragraphs.append(" ".join(new))
    return paragraphs


def _about_the_data(project: Project) -> list[str]:
    study = project.study
    individuals = f"{counted(len(study.individuals), 'individual')} ({study.population.title})"
    markers = counted(study.marker_count, "marker")
    sentences = [f"QTL were mapped with QTL Desk {VERSION}, in {individuals} typed at {markers}."]
    if not study.chromosomes:
        sentences = [f"A trial of {counted(len(study.individuals), 'line')} was analysed with QTL Desk {VERSION}."]
    # The sentences on the breeding say how each trait stands declared in the end.
    edits = [edit for edit, _ in project.edits if edit.kind != DECLARE_PROGENY]
    return sentences + breeding_sentences(study) + [edit_sentence(edit) for edit in edits]


def _about_earlier_data(project: Project, outdated: Sequence[Entry[Any, Any]]) -> list[str]:
    """Which results are not of the data that has just been described."""
    headings_of: dict[str, list[str]] = {}
    for entry in outdated:
        size = (
            f"{counted(len(entry.study.individuals), 'individual')} and {counted(entry.study.marker_count, 'marker')}"
        )
        headings_of.setdefault(size, []).append(f"“{heading_of(entry, project.study)}”")
    return [
        f"The results under {listing(headings, most=ALL)} are from before the data was last edited, with {size}."
        for size, headings in headings_of.items()
    ]


def _paragraphs(sentences: list[str]) -> list[list[str]]:
    return [list(run) for is_break, run in groupby(sentences, lambda one: one == NEW_PARAGRAPH) if not is_break]


def _has_a_rival(entry: Entry[Any, Any], entries: Sequence[Entry[Any, Any]]) -> bool:
    """Whether it is one of several analyses of the same kind that each cover many traits."""
    covers_many = analysis_of(entry.key).model_use is ModelUse.EVERY_TRAIT
    return covers_many and sum(other.key == entry.key for other in entries) > 1


def _topic(entry: Entry[Any, Any]) -> object:
    """Scans by one method share a paragraph, as do all fits. Any other analysis has its own."""
    use = analysis_of(entry.key).model_use
    model = model_in(entry.settings)
    if use is ModelUse.SCAN and model is not None:
        return use, model.key
    return use if use is ModelUse.FIT else entry.key
