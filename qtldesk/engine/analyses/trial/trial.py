"""The analysis of one measurement of a field book."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.summary.correlations import Correlations, correlate
from qtldesk.engine.analyses.trial.field import FieldMap, field_map
from qtldesk.engine.analyses.trial.outliers import Outlier, judge_plots
from qtldesk.engine.analyses.trial.settings import TrialSettings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Progress, Run, held_at, within
from qtldesk.engine.data.plots import EntryKind, Layout, Plots
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.components import components_of, fit_random_lines
from qtldesk.engine.data.trials.design import RESIDUAL, design_of, spelled
from qtldesk.engine.data.trials.means import adjusted_means, environment_means, environment_names
from qtldesk.engine.data.trials.scales import odd_scale
from qtldesk.engine.data.trials.traits import field_book_of, layout_in_words


@dataclass(frozen=True)
class OtherEntry:
    """A parent or a check."""

    name: str
    kind: EntryKind
    plots: int
    #: Less the effects of the field that the lines' plots show.
    mean: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    #: As the field book spells them.
    trait: str
    layout: Layout

    #: By the terms' names, the lines first and the residual last.
    variances: Mapping[str, float]
    heritability: float
    cullis_heritability: float
    grand_mean: float

    lines: tuple[str, ...]
    #: Each line's number of plots, and their plain average.
    counts: Ints
    averages: Floats
    blues: Floats
    blue_errors: Floats
    #: Deviations from the `grand_mean`.
    blups: Floats
    blup_errors: Floats
    others: tuple[OtherEntry, ...]

    #: (lines, the field's environments), and their correlations. None for a trial in one environment.
    by_environment: Floats | None
    correlations: Correlations | None

    field: FieldMap
    outliers: tuple[Outlier, ...]
    warnings: tuple[str, ...]
    #: Whether repeated parents and checks measured the field, as in an augmented design.
    is_augmented: bool = False


def run_trial(study: Study, settings: TrialSettings) -> Run[Trial]:
    plots = field_book_of(study)
    chosen, notes = _layout_to_use(plots, settings)
    measured, layout = spelled(plots, settings.trait, chosen)
    trait = measured.name
    design = design_of(plots, trait, layout, settings.random)
    if odd := odd_scale(plots, trait, layout.environment):
        notes.insert(0, odd.notice)
    if len(np.unique(design.y)) == 2:
        notes.append(
            f"“{trait}” takes only two values. The variances and the heritability are on that scale, not on one of "
            "liability, adjusted means may fall outside the two, and no plot is judged as outlying."
        )

    solution = yield from within(fit_random_lines(design, trait), 0, 0.4)
    components = components_of(solution)
    yield Progress(0.4, "Adjusting the means")
    means = adjusted_means(plots, trait, layout, settings.random)
    notes += [*means.warnings, *components.warnings]

    by_environment = None
    correlations = None
    if design.environment.size > 1:
        yield Progress(0.7, "Fitting each environment")
        each = environment_means(plots, trait, layout, settings.random)
        by_environment = each.means
        notes += each.warnings
        as_one = np.zeros(len(each.lines), dtype=int)
        correlating = correlate(each.environments, each.means.T, as_one, by_rank=False)
        correlations = yield from held_at(correlating, 0.9, "Correlating the environments")

    residuals = np.full(len(design.y), np.nan)
    outliers: tuple[Outlier, ...] = ()
    if components.variances[RESIDUAL] and len(np.unique(design.y)) > 2:
        residuals, outliers = yield from within(judge_plots(solution), 0.9, 1)
    if outliers:
        notes.append(f"Found {counted(len(outliers), 'outlying plot')}, which the estimates still include.")

    kind_of = dict(zip(plots.entries, plots.kinds, strict=True))
    return Trial(
        trait=trait,
        layout=layout,
        variances=components.variances,
        heritability=components.heritability,
        cullis_heritability=components.cullis_heritability,
        grand_mean=components.grand_mean,
        lines=means.lines,
        counts=design.line.counts[: design.line_count],
        averages=(np.bincount(design.line.codes, design.y) / design.line.counts)[: design.line_count],
        blues=means.means,
        blue_errors=means.errors,
        blups=components.blups,
        blup_errors=components.errors,
        others=tuple(OtherEntry(name, kind_of[name], count, mean) for name, count, mean in means.others),
        by_environment=by_environment,
        correlations=correlations,
        field=field_map(plots, design, layout, environment_names(plots, design, layout), residuals),
        outliers=outliers,
        warnings=tuple(dict.fromkeys(notes)),
        is_augmented=design.has_checks,
    )


def _layout_to_use(plots: Plots, settings: TrialSettings) -> tuple[Layout, list[str]]:
    """The stated columns alone or, if there are none, those that were found."""
    if settings.stated_layout.named or settings.no_layout:
        return settings.stated_layout, []
    if not plots.layout.named:
        return plots.layout, ["No layout was named or found, so a line's plots were taken as plain repeats."]
    return plots.layout, [f"No layout was named, so the one found was used: {layout_in_words(plots.layout)}."]
