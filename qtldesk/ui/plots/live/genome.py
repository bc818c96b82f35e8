"""Keeping a plot of the genome on the chromosomes that the workspace has in view."""

from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.state.workspace import Workspace


def mapped_chromosomes(workspace: Workspace) -> tuple[Chromosome, ...]:
    study = workspace.study
    return study.chromosomes if study is not None and study.mapped else ()


def follow_view(plot: GenomePlot, workspace: Workspace) -> None:
    """The plot must last as long as the workspace."""

    def lay_out() -> None:
        chromosomes = mapped_chromosomes(workspace)
        plot.show_chromosomes(
            [one for one in chromosomes if workspace.chromosome in (None, one.name)], among=chromosomes
        )

    workspace.study_changed.connect(lay_out)
    workspace.view_changed.connect(lay_out)
    if workspace.study is not None:
        lay_out()
