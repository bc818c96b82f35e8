"""The analysis of a trial: variances, heritability and the lines' values, from the plots."""

from collections.abc import Iterator

from qtldesk.engine.analyses.trial.settings import TrialSettings
from qtldesk.engine.analyses.trial.trial import run_trial
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.references import Reference
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.design import BLOCK, COLUMN, LINE, LINE_BY_ENVIRONMENT, RESIDUAL, ROW
from qtldesk.engine.data.trials.traits import field_book_of
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Appendix, Block, Notices, Text
from qtldesk.project.codecs.trial import TRIAL_ENTRY
from qtldesk.project.figures import EnvironmentsFigure, FieldFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.trial import TrialResult
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import trial as wording
from qtldesk.project.wording.plain_text import aligned
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.sentences import ALL

TrialEntry = Entry[TrialSettings, TrialResult]

_CULLIS = Reference(
    "Cullis et al. 2006",
    "Cullis BR, Smith AB, Coombes NE (2006). On the design of early generation variety trials with correlated data. "
    "Journal of Agricultural, Biological, and Environmental Statistics 11:381–393.",
)
_GILMOUR = Reference(
    "Gilmour et al. 1995",
    "Gilmour AR, Thompson R, Cullis BR (1995). Average information REML: an efficient algorithm for variance "
    "parameter estimation in linear mixed models. Biometrics 51:1440–1450.",
)
_TERMS = {LINE: "lines", LINE_BY_ENVIRONMENT: "line × environment", BLOCK: "blocks", ROW: "rows", COLUMN: "columns"}


def _run(study: Study, settings: TrialSettings) -> Run[TrialResult]:
    trial = yield from run_trial(study, settings)
    return TrialResult(settings, trial)


def _text(result: TrialResult) -> str:
    trial = result.trial
    headline = f"{wording.heritability_title(trial)}, by Cullis's measure {trial.cullis_heritability:.2f}"
    tables = (wording.variance_table(trial), wording.line_table(trial), wording.others_table(trial))
    parts = [aligned(table.cells()) for table in tables if table.rows]
    return "\n".join([f"{wording.size_sentence(trial)}\n{headline}\n", *parts])


def _remarks(result: TrialResult) -> Iterator[str]:
    for one in result.trial.outliers:
        yield f"Plot {one.plot + 1} is outlying: {one.value:.10g}, where {one.expected:.4g} was expected."


def _describe(entry: TrialEntry) -> list[Block]:
    trial = entry.result.trial
    blocks: list[Block] = [
        Text(wording.size_sentence(trial)),
        Text(f"{wording.heritability_title(trial)}. {wording.heritability_sentence(trial)}"),
        Notices(trial.warnings),
        wording.variance_table(trial),
        wording.others_table(trial),
    ]
    if trial.correlations is not None:
        blocks.append(EnvironmentsFigure(trial.correlations, wording.CORRELATION_TITLE))
    return [
        *blocks,
        FieldFigure(trial.field, tuple(one.plot for one in trial.outliers)),
        wording.outlier_table(trial, field_book_of(entry.study)),
        Appendix([wording.line_table(trial)]),
    ]


def _methods(entry: TrialEntry, cite: Citations) -> list[str]:
    trial = entry.result.trial
    layout = trial.layout
    if layout.replicate and layout.environment:
        fixed = "replicates within environments"
    else:
        fixed = "replicates" if layout.replicate else "environments" if layout.environment else "the mean"
    random = listing((_TERMS.get(term, term) for term in trial.variances if term != RESIDUAL), most=ALL)
    sentences = [
        f"The plots of {trial.trait} were analysed by restricted maximum likelihood {cite(_GILMOUR)}, with {fixed} "
        f"fixed and {random} random.",
        "Heritability is that of line means, with the harmonic means of the lines' numbers of environments and plots; "
        f"the generalised heritability {cite(_CULLIS)} is given too.",
        "Adjusted means (BLUEs) came from the same model with the lines fixed.",
    ]
    if trial.is_augmented:
        sentences.append(
            "As in an augmented design, the repeated parents and checks served to estimate the field's effects and the "
            "residual. Each had a fixed mean in each environment, and no part in the variance among lines."
        )
    elif trial.others:
        sentences.append("The means of parents and checks were adjusted likewise, but had no part in the variances.")
    return sentences


TRIAL: Analysis[TrialSettings, TrialResult] = Analysis(
    key="trial",
    title="Trial",
    purpose="give a field trial's variances, heritability, and the lines' adjusted means and BLUPs",
    settings=TrialSettings,
    model_use=ModelUse.NONE,
    needs=frozenset({Capability.PLOTS}),
    columns=lambda settings: (settings.trait,),
    run=_run,
    text=_text,
    remarks=_remarks,
    heading=lambda entry: f"The trial of {entry.result.trial.trait}",
    describe=_describe,
    methods=_methods,
    codec=TRIAL_ENTRY,
)
