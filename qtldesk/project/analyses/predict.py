"""Each individual's genotypic value, as a model predicts it from the markers."""

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.several_qtl.predictions import run_predictions
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices, Text
from qtldesk.project.codecs.several_qtl import PREDICT_ENTRY
from qtldesk.project.record import Entry
from qtldesk.project.results.models import PredictionsResult
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import models
from qtldesk.project.wording.methods import fit_sentences
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations

PredictEntry = Entry[FitSettings, PredictionsResult]


def _run(study: Study, settings: FitSettings) -> Run[PredictionsResult]:
    fit = yield from labelled(run_model(study, settings), "Model")
    return (yield from run_predictions_for(study, fit))


def run_predictions_for(study: Study, fit: FitResult) -> Run[PredictionsResult]:
    predictions = yield from run_predictions(study, fit)
    return PredictionsResult(fit, study.individuals, predictions)


def _describe(entry: PredictEntry) -> list[Block]:
    fit = entry.result.fit
    return [
        Notices(fit.warnings),
        models.qtl_table(fit.as_fixed(), fit),
        Text(models.about_predictions(fit.settings.model)),
        models.prediction_table(entry.result).sorted_down_by(models.PREDICTED_COLUMN),
    ]


def _methods(entry: PredictEntry, cite: Citations) -> list[str]:
    return [
        *fit_sentences(entry.study, entry.result.fit, cite),
        f"Each individual's {entry.result.predicted} was predicted from the model and its markers.",
    ]


PREDICT: Analysis[FitSettings, PredictionsResult] = Analysis(
    key="predict",
    title="Predicted values",
    purpose="fit a model and predict each individual's genotypic value or probability",
    settings=FitSettings,
    model_use=ModelUse.FIT,
    needs=frozenset({Capability.MAP, Capability.GENOTYPES}),
    run=_run,
    text=table_csv,
    remarks=lambda result: [f"The column “predicted” is each individual's {result.predicted}."],
    heading=lambda entry: f"Predicted values from the model of {models.model_title(entry.settings)}",
    describe=_describe,
    methods=_methods,
    codec=PREDICT_ENTRY,
)
