"""The plots of a repeated experiment: where the peaks fall, what they estimate, and how often they are significant."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.classroom.repetition import SIZE_FACTORS, AtSize, Subject, Trial
from qtldesk.engine.analyses.classroom.replicates import short_name
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.kit.palettes import Ink
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.genome import GenomeLayout
from qtldesk.ui.plots.items import bars, dots, line
from qtldesk.ui.plots.key import Entry

_BARS = 25
_FEWEST_BARS_ON_A_CHROMOSOME = 3
_LEAST_TOP_COUNT = 5
# Room above the bars for the labels of the rules.
_HEADROOM = 1.15
_USUAL_POWER = 0.8
_LEAST_TOP_FALSE_POSITIVES = 0.2


def _all_ink() -> Ink:
    return translucent(colours().muted, 80)


def histogram_key(*, has_truth: bool) -> list[Entry]:
    entries = [Entry(colours().curve(0), "significant"), Entry(_all_ink(), "not significant")]
    return [*entries, Entry(colours().curve(1), "the truth")] if has_truth else entries


def _add_histogram(plot: Sketch, edges: Floats, values: Floats, lods: Floats, threshold: float) -> int:
    """Returns the height of the highest bar."""
    counts, _ = np.histogram(values, edges)
    significant_counts, _ = np.histogram(values[lods > threshold], edges)
    plot.add(bars(edges, counts, _all_ink()), bars(edges, significant_counts, colours().curve(0)))
    return max(int(counts.max()), _LEAST_TOP_COUNT)


class PositionsPlot(Sketch):
    """The chromosomes that have a QTL lie side by side, each with its own highest points."""

    def __init__(self) -> None:
        self._axis = NamesAxis()
        super().__init__("Positions", "", "Replicates", bottom=self._axis)
        self.genome = GenomeLayout([])

    def show_trials(self, subject: Subject, trials: Sequence[Trial], threshold: float) -> None:
        lengths = subject.experiment.lengths
        self.genome = GenomeLayout([_bare_chromosome(name, lengths[int(name) - 1]) for name in subject.scanned])
        if len(subject.scanned) == 1:
            self.set_title("bottom", f"Highest point on chromosome {subject.scanned[0]}, cM")
        else:
            self._axis.set_names(self.genome.middles())
            of_what = "of the genome" if subject.chromosome is None else "on each chromosome"
            self.set_title("bottom", f"Highest point {of_what}")
        self.show_drawing(lambda: self._draw_peaks(subject, trials, threshold))

    def _draw_peaks(self, subject: Subject, trials: Sequence[Trial], threshold: float) -> None:
        genome = self.genome
        bar_count = max(2 * _BARS // (1 + len(genome.spans)), _FEWEST_BARS_ON_A_CHROMOSOME)
        top = 0
        for name, (start, end) in genome.spans.items():
            peaks = [peak for trial in trials for peak in trial.peaks if peak.chromosome == name]
            places = genome.offsets[name] + np.array([peak.position for peak in peaks])
            edges = np.linspace(start, max(end, start + 1), bar_count + 1)
            top = max(top, _add_histogram(self, edges, places, np.array([peak.lod for peak in peaks]), threshold))
        if subject.experiment.has_effects:
            for number, qtl in enumerate(subject.experiment.qtl, 1):
                self.mark(genome.offsets[qtl.chromosome] + qtl.position, colours().curve(1), f"Q{number}")
        self.frame(genome.range, (0, _HEADROOM * top))


def _bare_chromosome(name: str, length: float) -> Chromosome:
    """Only its ends, to lay out the axis."""
    return Chromosome(name, ("start", "end"), np.array([0.0, length]), np.empty((2, 0), dtype=np.uint8))


class EstimatesPlot(Sketch):
    """Of the followed QTL's main effect. Without a QTL it shows the highest LODs instead."""

    def __init__(self) -> None:
        super().__init__("Estimates", "", "Replicates")

    def show_trials(self, subject: Subject, trials: Sequence[Trial], threshold: float) -> None:
        lods = np.array([trial.lod for trial in trials])
        if subject.chromosome is None:
            self.set_title("bottom", "Highest LOD")
            self.show_drawing(lambda: self._draw_lods(lods, threshold))
            return
        effect = subject.main_effect
        values = np.array([trial.fitted.estimates[effect].value for trial in trials if trial.fitted])
        self.set_title("bottom", f"Estimate of {short_name(effect)}")
        self.show_drawing(lambda: self._draw_estimates(values, lods, threshold, subject))

    def _draw_estimates(self, values: Floats, lods: Floats, threshold: float, subject: Subject) -> None:
        truth = subject.truth[subject.main_effect]
        edges = np.histogram_bin_edges([*values, truth], _BARS)
        top = _add_histogram(self, edges, values, lods, threshold)
        self.mark(truth, colours().curve(1), f"Q{subject.index + 1}")
        self.frame((edges[0], edges[-1]), (0, _HEADROOM * top))

    def _draw_lods(self, lods: Floats, threshold: float) -> None:
        # The threshold is an edge, so that no bar lies across it.
        width = threshold / (_BARS // 2) or 0.1
        edges = width * np.arange(max(_BARS, lods.max() // width + 2))
        top = _add_histogram(self, edges, lods, lods, threshold)
        self.mark(threshold, colours().text, "5% threshold")
        self.frame((0, edges[-1]), (0, _HEADROOM * top))


class PowerPlot(Sketch):
    def __init__(self) -> None:
        super().__init__("Sample size", "Individuals", "")
        #: In the order of their sizes.
        self.sizes: list[AtSize] = []

    def show_sizes(self, subject: Subject, designed: AtSize, others: Sequence[AtSize]) -> None:
        self.sizes = sorted([designed, *others], key=lambda size: size.individuals)
        self.set_title("left", "Power, %" if subject.has_power else "False positives, %")
        self.show_drawing(lambda: self._draw_sizes(subject, designed))

    def _draw_sizes(self, subject: Subject, designed: AtSize) -> None:
        individuals = [size.individuals for size in self.sizes]
        percents = [100 * size.share for size in self.sizes]
        ink = colours().curve(0)
        if subject.has_power:
            self.mark(100 * _USUAL_POWER, colours().muted, f"{_USUAL_POWER:.0%}", level=True)
        elif subject.chromosome is None:  # one chromosome alone has only its share of the genome's 5%
            self.mark(100 * USUAL_LEVEL, colours().muted, f"{USUAL_LEVEL:.0%}", level=True)
        self.add(line(individuals, percents, ink), dots(individuals, percents, ink, 7))
        self.add(dots([designed.individuals], [100 * designed.share], ink, 14))
        top = 100 if subject.has_power else max(100 * _LEAST_TOP_FALSE_POSITIVES, *percents)
        self.frame((0, max(SIZE_FACTORS[-1] * designed.individuals, *individuals)), (0, top))
