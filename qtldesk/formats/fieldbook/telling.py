"""What is shown of how a field book was read, and what is asked."""

import numpy as np

from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.plots import EntryKind, Plots
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import LAYOUT_PARTS, Question
from qtldesk.formats.common.remarks import doubt, quoted
from qtldesk.formats.fieldbook.layout import FoundLayout
from qtldesk.formats.fieldbook.wide import Wide

_WORD_FOR = {part: word for word, part in LAYOUT_PARTS.items()}


def on_layout(plots: Plots, found: FoundLayout) -> list[Decision]:
    parts = []
    for part, name in plots.layout.named.items():
        column = plots.columns[name]
        sources = " × ".join(quoted(found.parts[part]))
        if part == "environment":
            parts.append(f"{counted(len(np.unique(column.values[column.known])), 'environment')} ({sources})")
        else:
            parts.append(f"{_WORD_FOR[part]}s ({sources})")
    summary = counted(len(plots.entry), "plot")
    if parts:
        summary += f" in {listing(parts)}"
    is_measured = np.any([plots.columns[name].known for name in plots.measured], axis=0)
    if empty := int((~is_measured).sum()):
        summary += f", {empty:,} of them empty"
    return [Decision("layout", summary)]


def on_sources(plots: Plots, source: Trait) -> list[Decision]:
    """For tables that were put below each other. A trait that holds only one of them could pass for the whole."""
    labels = source.levels or ()
    tables = counted(len(labels), source.name.split()[0])
    text = f"{listing(labels, most=4)} have the same measurements, so their rows were stacked into one field book."
    decisions = [Decision("wide", f"{tables} stacked", text, (("traits", "they are separate tables"),))]
    for column in plots.measured:
        shares = {name: portion.where[0][1] for name, portion in plots.portions.items() if portion.column == column}
        if shares:
            name, label = next(iter(shares.items()))
            text = f"“{name}” holds only the plots of {label}, and so on for each. “{column}” holds those of all."
            decisions.append(doubt(text, traits=tuple(shares)))
    return decisions


def on_entries(plots: Plots) -> list[Decision]:
    phrases = []
    for kind in (EntryKind.PARENT, EntryKind.CHECK):
        if names := plots.entries_of(kind):
            phrases.append(f"{counted(len(names), kind.value)} ({listing(names, most=4)})")
    if not phrases:
        return []
    return [Decision("entries", f"{listing(phrases)} beside {counted(len(plots.entries_of(EntryKind.LINE)), 'line')}")]


def ask_about_layout(plots: Plots, found: FoundLayout, table: str) -> Question | None:
    if not found.unexplained:
        return None
    name = found.unexplained[0]
    column = plots.columns[name]
    labels = dict.fromkeys(column.text(row) for row in np.flatnonzero(column.known).tolist())
    so_far = tuple(f"environment={source}" for source in found.parts.get("environment", ()))
    choices = [((*so_far, f"environment={name}"), "environments, such as places, years or treatments")]
    if "replicate" not in found.parts:
        choices.append(((f"replicate={name}",), "replicates within one environment"))
    choices.append((so_far or ("environment=",), "neither"))
    text = (
        f"Each line has several rows in {table}, which differ in “{name}” ({listing(labels, most=3)}). What are these?"
    )
    return Question(text, "layout", choices)


def _as_stacked(wide: Wide) -> str:
    traits = listing(wide.traits, most=3)
    if not wide.environments:
        return f"replicates of {traits}"
    return f"{traits} in {counted(len(wide.environments), 'environment')}"


def on_stacking(wide: Wide) -> Decision:
    summary = f"{counted(len(wide.places), 'column')} also taken as {_as_stacked(wide)}"
    return Decision("wide", summary, alternatives=(("traits", "they are separate traits"),))


def on_not_stacking(wide: Wide) -> Decision:
    summary = f"{listing(wide.places, most=2)} taken as separate traits"
    return Decision("wide", summary, alternatives=(("environments", f"they are {_as_stacked(wide)}"),))


def ask_about_stacking(wide: Wide, table: str) -> Question:
    text = f"What do the columns {listing(quoted(wide.places), most=3)} of {table} hold?"
    return Question(text, "wide", [("environments", _as_stacked(wide)), ("traits", "separate traits")])
