"""Adjusted means in the place of a trait's plain averages."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.plots import EntryKind, Layout, Plots
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.data.transforms import TRANSFORMS
from qtldesk.engine.data.trials.design import spelled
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


def has_plots(study: Study, name: str) -> bool:
    """Whether the trait, or the one from which it was transformed, was measured plot by plot."""
    trait = study.trait(name)
    if trait.derivation is not None:
        return has_plots(study, trait.derivation.original)
    if study.plots is None or trait.name not in study.plots.measured:
        return False
    return _differs_within_lines(study.plots, trait.name)


def with_adjusted_means(study: Study, name: str, layout: Layout) -> tuple[Study, list[str]]:
    """A study in which this trait holds the adjusted means, and what to say about them."""
    plots = field_book_of(study)
    trait = study.trait(name)
    if trait.derivation is not None and has_plots(study, name):
        adjusted, notes = with_adjusted_means(study, trait.derivation.original, layout)
        original = adjusted.traits[trait.derivation.original]
        transform = TRANSFORMS[trait.derivation.transform]
        if not transform.suits(original):
            raise InputError(
                f"The {transform.title} needs {transform.domain}, and some adjusted means of “{original.name}” are "
                "not. Take normal scores, or map the plain averages."
            )
        return _with_trait(study, transform.applied_to(original, trait.name)), notes
    if trait.name in plots.columns and trait.is_numeric:
        _, layout = spelled(plots, trait.name, layout)
    if not has_plots(study, name):
        return study, [f"“{trait.name}” has one value for each line, so it was mapped as it stands."]

    means = adjusted_means(plots, trait.name, layout)
    values = means.of(study.individuals)
    words = layout_in_words(layout)
    sentence = f"“{trait.name}” was mapped as line means adjusted for {words}."
    notes = [Notice(sentence, Code.ADJUSTED_MEANS, trait=trait.name, layout=words), *means.warnings]
    return _with_trait(study, Trait(trait.name, values, parents=parents_in(plots, means))), notes


def parents_in(plots: Plots, means: LineMeans) -> tuple[tuple[str, float], ...]:
    kind_of = dict(zip(plots.entries, plots.kinds, strict=True))
    return tuple((name, mean) for name, _, mean in means.others if kind_of[name] is EntryKind.PARENT)


def _averages(plots: Plots, column: Trait) -> Floats:
    """For each entry; NaN for one without a value."""
    size = len(plots.entries)
    counts = np.bincount(plots.entry[column.known], minlength=size)
    sums = np.bincount(plots.entry[column.known], column.values[column.known], size)
    return np.divide(sums, counts, out=np.full(size, np.nan), where=counts > 0)


def _rounding(column: Trait) -> float:
    return 1e-13 * float(np.abs(column.values[column.known]).max(initial=0))


def _differs_within_lines(plots: Plots, name: str) -> bool:
    column = plots.columns[name]
    is_used = column.known & plots.is_of_a_line
    deviations = (column.values - _averages(plots, column)[plots.entry])[is_used]
    return bool((np.abs(deviations) > _rounding(column)).any())


def _with_trait(study: Study, trait: Trait) -> Study:
    return replace(study, traits={**study.traits, trait.name: trait})
