"""Adjusted means in the place of a trait's plain averages."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.plots import EntryKind, Layout, Plots
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Derivation, Trait
from qtldesk.engine.data.transforms import TRANSFORMS
from qtldesk.engine.data.trials.augmented import has_a_field, helping_checks
from qtldesk.engine.data.trials.design import plot_values
from qtldesk.engine.data.trials.means import LineMeans, adjusted_means

#: Each part of a layout, as a sentence names it.
PARTS = {
    "environment": "environments",
    "replicate": "replicates",
    "block": "blocks",
    "field_row": "rows",
    "field_column": "columns",
}


def layout_in_words(layout: Layout) -> str:
    """Such as "environments (site) and replicates (rep)"."""
    return listing(f"{PARTS[part]} ({name})" for part, name in layout.named.items())


def field_book_of(study: Study) -> Plots:
    study.require(Capability.PLOTS)
    assert study.plots is not None
    return study.plots


def measurements(plots: Plots) -> list[str]:
    return [name for name in plots.measured if name not in plots.bookkeeping]


def has_plots(study: Study, name: str, layout: Layout | None = None) -> bool:
    """Whether the trait, or the one from which it was transformed, has repeats by which its means can be adjusted.

    They are a line's own plots or, in the `layout` or else the one that was found, those of the checks.
    """
    trait = study.trait(name)
    if trait.derivation is not None:
        return has_plots(study, trait.derivation.original, layout)
    plots = study.plots
    portion = None if plots is None else plots.portion_of(trait.name)
    if plots is None or portion is None or not trait.is_numeric:
        return False
    column = plot_values(plots, trait.name)
    is_used = column.known & plots.is_of_a_line
    rows = np.flatnonzero(is_used)
    _, first, line = np.unique(plots.entry[rows], return_index=True, return_inverse=True)
    if not np.array_equal(column.values[rows[first]][line], column.values[rows]):
        return True
    layout = layout or plots.layout
    return has_a_field(plots, layout, rows) and bool(helping_checks(plots, column, layout, is_used).any())


def about_unused_layout(study: Study, name: str, layout: Layout | None = None) -> list[str]:
    """For a trait that is mapped as it stands, although each line's only plot had its own place in the field."""
    trait = study.trait(name)
    if trait.derivation is not None:
        return about_unused_layout(study, trait.derivation.original, layout)
    plots = study.plots
    if plots is None or plots.portion_of(trait.name) is None or study.is_bookkeeping(trait.name):
        return []
    layout = layout or plots.layout
    rows = np.flatnonzero(plot_values(plots, trait.name).known & plots.is_of_a_line)
    if len(np.unique(plots.entry[rows])) < len(rows) or not has_a_field(plots, layout, rows):
        return []
    if has_plots(study, name, layout):
        remedy = "Adjusted means would allow for it, by the repeated checks."
    else:
        remedy = "No line and too few checks are repeated, so the field's effects cannot be estimated."
    words = layout_in_words(layout)
    return [f"Each line has one plot of “{trait.name}”, and the layout in {words} was not allowed for. {remedy}"]


def with_adjusted_means(study: Study, name: str, layout: Layout) -> tuple[Study, list[str]]:
    """A study in which this trait holds the adjusted means, and what to say about them."""
    plots = field_book_of(study)
    trait = study.trait(name)
    layout = Layout(**{part: plots.column(column).name for part, column in layout.named.items()})
    if not has_plots(study, name, layout):
        note = f"“{trait.name}” has one value for each line, so it was mapped as it stands."
        return study, [note, *about_unused_layout(study, name, layout)]
    if trait.derivation is not None and trait.name not in plots.columns:
        return _transformed_afterwards(study, trait.name, trait.derivation, layout)

    means = adjusted_means(plots, trait.name, layout)
    words = layout_in_words(layout)
    sentence = f"“{trait.name}” was mapped as line means adjusted for {words}."
    notes = [Notice(sentence, Code.ADJUSTED_MEANS, trait=trait.name, layout=words), *means.warnings]
    return _with_trait(study, Trait(trait.name, means.of(study.individuals), parents=parents_in(plots, means))), notes


def _transformed_afterwards(study: Study, name: str, derivation: Derivation, layout: Layout) -> tuple[Study, list[str]]:
    """For a transformation that the field book has no column of, since some plots lie outside its domain."""
    adjusted, notes = with_adjusted_means(study, derivation.original, layout)
    original = adjusted.traits[derivation.original]
    transform = TRANSFORMS[derivation.transform]
    if not transform.suits(original):
        raise InputError(
            f"The {transform.title} needs {transform.domain}, and some adjusted means of “{original.name}” are not. "
            "Take normal scores, or map the plain averages."
        )
    return _with_trait(study, transform.applied_to(original, name)), notes


def without_trait(plots: Plots, trait: str) -> Plots:
    """The field book, were this trait not from it."""
    columns = {name: column for name, column in plots.columns.items() if name != trait}
    portions = {name: portion for name, portion in plots.portions.items() if name != trait}
    return replace(plots, columns=columns, portions=portions)


def parents_in(plots: Plots, means: LineMeans) -> tuple[tuple[str, float], ...]:
    kind_of = dict(zip(plots.entries, plots.kinds, strict=True))
    return tuple((name, mean) for name, _, mean in means.others if kind_of[name] is EntryKind.PARENT)


def _with_trait(study: Study, trait: Trait) -> Study:
    return replace(study, traits={**study.traits, trait.name: trait})
