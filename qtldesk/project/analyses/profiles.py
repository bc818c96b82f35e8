"""Each QTL's LOD along its chromosome, given the others of a model."""

from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.several_qtl.profiles import run_profiles
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices
from qtldesk.project.codecs.several_qtl import PROFILES_ENTRY
from qtldesk.project.figures import ProfilesFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.models import ProfilesResult
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.methods import fit_sentences
from qtldesk.project.wording.models import model_title, qtl_table
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations

ProfilesEntry = Entry[FitSettings, ProfilesResult]


def _run(study: Study, settings: FitSettings) -> Run[ProfilesResult]:
    """Yields each QTL's number with its profile so far."""
    fit = yield from labelled(run_model(study, settings), "Model")
    curves: dict[int, Curve] = {}
    for progress in run_profiles(study, fit.as_fixed()):
        if isinstance(progress.piece, tuple):
            number, curve = progress.piece
            curves[number] = curve
        yield progress
    return ProfilesResult(fit, tuple(curves[number] for number in sorted(curves)))


def _describe(entry: ProfilesEntry) -> list[Block]:
    fit = entry.result.fit
    profiles = dict(enumerate(entry.result.curves, 1))
    return [Notices(fit.warnings), ProfilesFigure(entry.study, fit, profiles), qtl_table(fit.as_fixed(), fit)]


def _methods(entry: ProfilesEntry, cite: Citations) -> list[str]:
    return [
        *fit_sentences(entry.study, entry.result.fit, cite),
        "Each QTL's LOD profile was drawn with the others held at their positions.",
    ]


PROFILES: Analysis[FitSettings, ProfilesResult] = Analysis(
    key="profiles",
    title="Profiles of a model's QTL",
    purpose="fit a model and print each QTL's LOD profile given the others",
    settings=FitSettings,
    model_use=ModelUse.FIT,
    needs=frozenset({Capability.MAP, Capability.GENOTYPES}),
    run=_run,
    text=table_csv,
    heading=lambda entry: f"Profiles for the model of {model_title(entry.settings)}",
    describe=_describe,
    methods=_methods,
    codec=PROFILES_ENTRY,
)
