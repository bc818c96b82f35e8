"""The positions and effects of one or several QTL, with standard errors."""

from collections.abc import Mapping
from typing import Any

from qtldesk.engine.analyses.by_model import run_any_fit
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run, at_once
from qtldesk.engine.data.study import Study
from qtldesk.project.analyses.scan import SCAN
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices, Text
from qtldesk.project.codecs.fits import FIT_ENTRY
from qtldesk.project.figures import ProfilesFigure
from qtldesk.project.record import Entry, Project, ShownPick
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import models
from qtldesk.project.wording.chances import chance_table, odds_table
from qtldesk.project.wording.joint import several_qtl_blocks
from qtldesk.project.wording.methods import fit_sentences
from qtldesk.project.wording.peak import PeakWording
from qtldesk.project.wording.plain_text import fit_text

FitEntry = Entry[FitSettings, FitResult]

#: The window's page of the model that is being built.
_MODEL_PAGE = "Model"
_PROJECT_PAGE = "Project"


def _is_a_peak(fit: FitResult) -> bool:
    """Whether it is the fit of a lone QTL. A model that was built step by step has a heritability even with one."""
    return len(fit.qtl) == 1 and fit.heritability is None


def _scan_settings(fit: FitResult) -> ScanSettings:
    return ScanSettings(model=fit.settings.model, step=fit.settings.step)


def _run_its_scan(entry: FitEntry) -> Run[list[Entry[Any, Any]]]:
    """The window shows a lone QTL on its curve."""
    if not _is_a_peak(entry.result):
        return []
    settings = _scan_settings(entry.result)
    outcome = yield from SCAN.run(entry.study, settings)
    return [SCAN.entry(entry.study, settings, outcome)]


def _add(project: Project, entry: FitEntry) -> Project:
    fit = entry.result
    view = project.view
    if fit.settings.model.only_scans_and_fits and not _is_a_peak(fit):
        return project.with_entry(entry).with_view(page=_PROJECT_PAGE)
    if not _is_a_peak(fit):
        project = _with_fit_kept(project, project.study, view.model_fit).with_entry(entry)
        trait = fit.settings.model.trait
        return project.with_view(model=fit.settings, model_fit=fit, profiles=(), trait=trait, page=_MODEL_PAGE)
    if view.current is None or view.current.result.settings != _scan_settings(fit):
        return project.with_entry(entry)
    if view.pick is not None:
        project = _with_fit_kept(project, view.pick.entry.study, view.pick.fit)
    (qtl,) = fit.qtl
    pick = ShownPick(view.current, qtl.chromosome, qtl.position, fit.settings.fixed, fit)
    return project.with_entry(entry).with_view(pick=pick)


def _with_fit_kept(project: Project, study: Study, fit: FitResult | None) -> Project:
    """A fit that is only in view becomes an entry, before another takes its place there."""
    if fit is None or any(entry.result is fit for entry in project.entries):
        return project
    return project.with_entry(FIT.entry(study, fit.settings, fit))


def _heading(entry: FitEntry) -> str:
    fit = entry.result
    if _is_a_peak(fit):
        (qtl,) = fit.qtl
        return f"{fit.settings.model.trait}: QTL on chromosome {qtl.chromosome} at {qtl.position:.1f} cM"
    return f"Model of {models.model_title(fit.settings)}"


def _describe(entry: FitEntry, profiles: Mapping[int, Curve] | None = None) -> list[Block]:
    fit = entry.result
    if _is_a_peak(fit):
        return PeakWording(entry.study, None, fit).blocks(fit.warnings)
    if fit.settings.model.is_joint:
        return several_qtl_blocks(fit)
    blocks: list[Block] = [
        Text(f"LOD {fit.lod:.2f}, LRT {fit.lrt:.1f}; {models.about_model(fit)}."),
        *map(Text, models.qtl_sentences(fit)),
        Notices(fit.warnings),
    ]
    if profiles:
        blocks.append(ProfilesFigure(entry.study, fit, dict(profiles)))
    blocks.append(models.qtl_table(fit.as_fixed(), fit))
    blocks += [table for table in (chance_table(fit.qtl, fit), odds_table(fit.qtl)) if table.rows]
    return [*blocks, models.term_table(fit), models.heritability_table(fit)]


def _describe_with_profiles(entry: FitEntry, project: Project) -> Run[list[Block]]:
    """The window has drawn those of the model that was being built."""
    is_in_view = entry.settings == project.view.model and entry.study is project.study
    return at_once(_describe(entry, dict(project.view.profiles) if is_in_view else None))


FIT: Analysis[FitSettings, FitResult] = Analysis(
    key="fit",
    title="Fit",
    purpose="estimate the positions and effects of QTL, with standard errors",
    settings=FitSettings,
    model_use=ModelUse.FIT,
    needs=frozenset({Capability.MAP}),
    run=run_any_fit,
    text=fit_text,
    heading=_heading,
    describe=_describe,
    describe_in_full=_describe_with_profiles,
    methods=lambda entry, cite: fit_sentences(entry.study, entry.result, cite),
    companions=_run_its_scan,
    add=_add,
    codec=FIT_ENTRY,
)
