"""Everything that is said about one fitted QTL."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from qtldesk.engine.analyses.estimates.qtl import Qtl
from qtldesk.engine.analyses.estimates.result import FitResult, SibPairs
from qtldesk.engine.analyses.joint.sentences import about_the_qtl
from qtldesk.engine.analyses.thresholds.significance import p_text
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.cross_model import CrossModel
from qtldesk.project import glossary
from qtldesk.project.blocks import SUBSECTION, TITLE, Block, Cell, Column, Heading, Notices, Row, Table, Text
from qtldesk.project.figures import (
    AllelesFigure,
    ChanceFigure,
    Figure,
    GenotypeFigure,
    ResemblanceFigure,
    SibPairsFigure,
)
from qtldesk.project.results.scans import Pick
from qtldesk.project.wording.chances import chance_table, odds_table
from qtldesk.project.wording.interacting import contrast_rows, dependence_sentence
from qtldesk.project.wording.joint import effect_blocks, two_tests_sentence
from qtldesk.project.wording.lines import ALLELE_AXIS_TITLE, line_table, overall_sentence, sharing_sentence
from qtldesk.project.wording.listed import ListedPeak
from qtldesk.project.wording.numbers import SE_COLUMN, error_text, estimate_row, estimate_text, span
from qtldesk.project.wording.parameters import parameter_table, share_table
from qtldesk.project.wording.parts import parts_line
from qtldesk.project.wording.scans import verdict

INTERVAL_COLUMNS = (
    Column("Where it lies, if it is one QTL", glossary.ONE_QTL, exported_as="Interval"),
    Column("cM", numeric=True),
)


@dataclass(frozen=True)
class PeakWording:
    """A sentence that does not apply is empty."""

    study: Study
    #: Where on a scan's curve it was picked. None for a fit that comes from no scan.
    pick: Pick | None
    fit: FitResult
    #: The QTL that the table of all QTL has here.
    listed: ListedPeak | None = None

    @cached_property
    def qtl(self) -> Qtl:
        own = self.fit.qtl[0]
        listed = self.listed
        if listed is None or listed.joint is None:
            return own
        sentence = about_the_qtl(self.study, listed.trait.name, listed.joint, among_others=listed.has_company)
        return replace(own, joint=listed.joint, sentence=f"{listed.source} {sentence}")

    @property
    def two_tests(self) -> str:
        return two_tests_sentence(self.qtl.joint, self.pick)

    @property
    def is_borrowed(self) -> bool:
        """Whether the curve is of a method that has no estimates, so that those of another stand in."""
        return self.pick is not None and not self.pick.outcome.curve_is_likelihood

    @property
    def title(self) -> str:
        return f"Chromosome {self.qtl.chromosome} at {self.qtl.position:.1f} cM"

    @property
    def _lod(self) -> float:
        """That of the curve that was picked."""
        return self.pick.lod if self.pick and self.is_borrowed else self.fit.lod

    @property
    def lod(self) -> str:
        return f"{self._lod:.2f}"

    @property
    def lrt(self) -> str:
        return f"{self._lod * LRT_PER_LOD:.1f}"

    @property
    def explained(self) -> str:
        mark = "*" if self.is_borrowed else ""
        return f"{self.fit.r2:.1%}{mark}"

    @property
    def borrowed(self) -> str:
        if not self.is_borrowed:
            return ""
        lender = self.fit.settings.model.title.lower()
        return f"* This share and the estimates below are borrowed from {lender}, whose LOD here is {self.fit.lod:.2f}."

    @property
    def verdict(self) -> str:
        """A line on the permutations, and one on the p-value at this position alone."""
        if self.listed and self.listed.verdict:
            return self.listed.verdict
        lines = [verdict(self.pick)] if self.pick else []
        if self.fit.pointwise_p is not None and not self.is_borrowed:
            lines.append(f"At this position alone, p = {p_text(self.fit.pointwise_p)}")
        return "\n".join(line for line in lines if line)

    @property
    def further(self) -> str:
        """A line on the scan's further curves here, and one on whether the effect depends on a covariate."""
        lines = [parts_line(self.pick) if self.pick else "", dependence_sentence(self.qtl, self.pick)]
        return "\n".join(line for line in lines if line)

    @property
    def flanks(self) -> str:
        left, right = self.qtl.flanks
        return f"On marker {left}" if left == right else f"Between markers {left} and {right}"

    @property
    def _sib_pairs(self) -> SibPairs | None:
        """They are shown for the peak of their own regression."""
        return self.fit.sib_pairs if self.is_borrowed else None

    @property
    def slope(self) -> str:
        pairs = self._sib_pairs
        if pairs is None:
            return ""
        slope = f"{estimate_text(pairs.slope)} (SE {error_text(pairs.slope.se)})"
        return f"The squared differences of {len(pairs.squares):,} sib pairs have a slope of {slope} on sharing."

    @property
    def estimates(self) -> Table:
        fit = self.fit
        if self.qtl.joint is not None:
            # The effects have a table of their own, and a mean and a variance for each environment would bury it.
            fit = replace(fit, parameters=fit.parameters[: 0 if fit.settings.fixed else 1])
        table = parameter_table(self.study, fit)
        return replace(table, rows=[*table.rows, *contrast_rows(fit)])

    @property
    def intervals(self) -> Table:
        rows = [
            Row(("1.5-LOD interval", span(self.qtl.support)), hint=glossary.SUPPORT),
            Row(("95% Bayes interval", span(self.qtl.credible)), hint=glossary.CREDIBLE),
        ]
        if self.qtl.wald is not None:
            rows.append(Row(("± 1.96 SE (often too narrow)", span(self.qtl.wald)), hint=glossary.WALD, faint=True))
        return Table("Intervals", INTERVAL_COLUMNS, rows)

    @property
    def means(self) -> Table:
        """The genotypes' means or, for outbred families, the shares of the variance."""
        if self.fit.variances:
            return share_table(self.fit)
        rows = []
        for genotype in self.qtl.classes if self._has_means else ():
            count = len(genotype.values)
            title = Cell(f"{genotype.mean.name} (n = {count})", {TITLE: genotype.mean.name, "n": count})
            rows.append(estimate_row(title, genotype.mean, glossary.GENOTYPE_MEAN))
        return Table("Genotype means", self._mean_columns, rows)

    @property
    def _has_means(self) -> bool:
        """A binary trait has only chances."""
        return not self.qtl.event or self.qtl.acts_on is not None

    @property
    def _mean_columns(self) -> tuple[Column, ...]:
        model = self.fit.settings.model
        if self.qtl.acts_on is None or not isinstance(model, CrossModel):
            return Column("Genotype"), Column("Mean", numeric=True), SE_COLUMN
        average = Column(capitalised(model.average), numeric=True)
        return Column("Outside the spike", exported_as="Genotype"), average, SE_COLUMN

    @property
    def chances(self) -> Table:
        return chance_table([self.qtl], self.fit)

    @property
    def odds_ratios(self) -> Table:
        return odds_table([self.qtl])

    @property
    def chance_figure(self) -> ChanceFigure | None:
        is_drawn = self.qtl.event and self.study.can(Capability.ONE_CROSS)
        return ChanceFigure(self.qtl.classes, self.qtl.event) if is_drawn else None

    @property
    def figure(self) -> Figure | None:
        """The picture of the QTL's effect. That of several lines goes with their table."""
        if self._sib_pairs is not None:
            return SibPairsFigure(self._sib_pairs)
        if self.fit.resemblance is not None:
            return ResemblanceFigure(self.fit.resemblance)
        if not self.study.can(Capability.ONE_CROSS) or self.qtl.joint is not None:
            return None
        if not self._has_means:
            return None
        model = self.fit.settings.model
        is_adjusted = model.covariates or model.is_composite
        return GenotypeFigure(self.qtl.classes, f"{model.mean_title}, adjusted" if is_adjusted else model.mean_title)

    def doubts(self, *, beside: Collection[str] = (), outdated: bool = False) -> list[str]:
        """Those in `beside` are shown with the scan, and are repeated only where they may explain a gap."""
        doubts = []
        if self.pick and self.pick.outcome.test is None and self.pick.lod < self.pick.outcome.rule_of_thumb:
            bar = self.pick.outcome.rule_of_thumb
            doubts.append(f"A LOD below {bar:g} often arises by chance somewhere in a genome.")
        if outdated:
            doubts.append("These estimates are for the data as it was before your last edit.")
        lacks_estimates = any(parameter.estimate is None for parameter in self.fit.parameters)
        has_gaps = lacks_estimates or len(self.fit.line_sets) > 1
        doubts += [warning for warning in self.fit.warnings if has_gaps or warning not in beside]
        return self.listed.doubts(doubts) if self.listed else doubts

    def section(self, *, beside: Collection[str] = ()) -> list[Block]:
        """Below a scan, in a report."""
        doubts = self.doubts(beside=beside)
        if self.qtl.joint is not None and self.qtl.joint.stability is not None:
            doubts.append(
                "This verdict on stability leaves out any other QTL. Where a table of all QTL lists this one, report "
                "that table's verdict."
            )
        return [Heading(self.title, SUBSECTION), *self.blocks(doubts)]

    def blocks(self, doubts: Collection[str] = ()) -> list[Block]:
        numbers = f"LOD {self.lod}, LRT {self.lrt}, {self.explained} of the variance, n = {self.fit.n:,}"
        headline = " ".join(f"{clause}." for clause in (numbers, *self.verdict.splitlines(), self.flanks))
        blocks: list[Block] = [Text(text) for text in (headline, self.slope, self.borrowed, self.qtl.sentence)]
        blocks += [Text(f"{line.removesuffix('.')}.") for line in self.further.splitlines()]
        blocks += [Text(self.two_tests), Notices(tuple(doubts))]
        if self.qtl.joint is not None:
            blocks += effect_blocks(self.qtl.joint, self.fit)
        if self.fit.line_sets:
            blocks.append(AllelesFigure(self.fit.ranked_alleles(), ALLELE_AXIS_TITLE))
            blocks.append(line_table(self.fit))
            blocks.append(Text(overall_sentence(self.fit)))
            blocks.append(Text(sharing_sentence(self.fit)))
        blocks += [self.estimates, self.intervals]
        if self.qtl.event:
            blocks += [self.chances, self.odds_ratios]
        if self.chance_figure is not None:
            blocks.append(self.chance_figure)
        if self._has_means:
            blocks.append(self.means)
        if self.figure is not None:
            blocks.append(self.figure)
        return blocks
