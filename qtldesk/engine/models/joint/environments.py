"""A trait's value for each individual in each environment, from the field book."""

from dataclasses import replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.data.doubts import doubts_about
from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.means import environment_means
from qtldesk.engine.data.trials.traits import field_book_of, has_plots, layout_in_words
from qtldesk.engine.models.joint.values import Values


def environment_values(study: Study, name: str, layout: Layout) -> Values:
    trait = study.trait(name)
    plots = field_book_of(study)
    if layout.environment is not None:
        plots.column(layout.environment)
    if not has_plots(study, name, layout):
        raise InputError(
            f"“{trait.name}” has one value for each line, not one for each environment, so there is nothing to scan "
            "together. Map it by another method."
        )
    if trait.name not in plots.columns:
        raise InputError(f"“{trait.name}” has no value for each plot, since some plots could not be transformed.")

    means = environment_means(plots, trait.name, layout)
    warnings = [*means.warnings, *(doubt.text for doubt in doubts_about(study, trait))]
    words = layout_in_words(replace(layout, environment=None))
    if words and means.is_adjusted:
        sentence = f"In each environment, the lines' means of “{trait.name}” were adjusted for {words}."
        warnings.insert(
            0, Notice(sentence, Code.ADJUSTED_MEANS, trait=trait.name, layout=f"{words} in each environment")
        )
    return Values("environment", means.environments, means.of(study.individuals), tuple(warnings))
