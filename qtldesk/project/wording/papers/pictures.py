"""The two plots of each study. `shown` is the replicate that a plot of a single sample draws."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.classroom.paper_methods import FRACTIONS, Sample, right_interval, true_fraction
from qtldesk.engine.analyses.classroom.papers import Setting, values_of
from qtldesk.engine.analyses.classroom.replicates import short_name, true_values
from qtldesk.engine.core.meaning import ADDITIVE
from qtldesk.engine.simulation.simulator import QTL_VARIANCE
from qtldesk.project.wording.papers.charts import Chart, Series, Style, cumulative, histograms, known, profiles

Pair = tuple[Chart, Chart]

_POSITION_AXIS = "Estimated position, cM"
_RIGHT_INTERVAL = "share in the right interval"
# The curves of chi-square are drawn from 0 to here.
_LARGEST_LR = 12


def kao_zeng(setting: Setting, replicates: Sequence[Sample], shown: Sample) -> Pair:
    """Each bar is one marker interval."""
    plan = setting.plan
    truth = [plan.traits[0].qtl[0].position]
    positions = values_of("position", replicates)
    edges = np.arange(0, plan.lengths[0] + plan.spacing / 2, plan.spacing)
    shares = 100 * np.histogram(known(positions), edges)[0] / max(len(known(positions)), 1)
    is_right = edges[:-1] == right_interval(plan)[0]
    printed = next(figure.printed[0] for figure in setting.figures if figure.quantity == _RIGHT_INTERVAL)
    right = f"right interval: {shares[is_right][0]:.0f}% (printed: {printed:.0%})"
    bars = [
        Series(right, edges, np.where(is_right, shares, 0), Style.BARS),
        Series("other intervals", edges, np.where(is_right, 0, shares), Style.BARS),
    ]

    errors = values_of("SE of position", replicates)
    covers = values_of("position ± 1.96 SE covers", replicates)
    dots = [
        Series(name, positions[covers == value], errors[covers == value], Style.DOTS)
        for value, name in ((1, "± 1.96 SE holds the truth"), (0, "it misses"))
    ]
    return (
        Chart("The right interval", _POSITION_AXIS, "Samples, %", bars, truth),
        Chart("Standard errors", _POSITION_AXIS, "Its SE, cM", dots, truth),
    )


def luo_woolliams(setting: Setting, replicates: Sequence[Sample], shown: Sample) -> Pair:
    def of(quantity: str, truth: float) -> Chart:
        methods = {f"{quantity} (L)": "likelihood", f"{quantity} (M)": "moments"}
        # The fractions lie on a grid, and each bin takes two of them.
        edges = FRACTIONS[1] * (np.arange(0, len(FRACTIONS) + 1, 2) - 0.5) if quantity == "r" else None
        return histograms(f"Estimates of {quantity}", f"Estimate of {quantity}", methods, replicates, [truth], edges)

    return of("r", true_fraction(setting.plan)), of("a", setting.plan.traits[0].qtl[0].a)


def xu_atchley(setting: Setting, replicates: Sequence[Sample], shown: Sample) -> Pair:
    """The first is their Figure 2."""
    statistics = {"ML": "likelihood: LR", "regression": "regression: t²"}
    variances = {"QTL variance (ML)": "likelihood", "QTL variance (regression)": "regression"}
    truth = true_values(setting.plan)[QTL_VARIANCE]
    return (
        profiles("One sample", statistics, [shown], setting.plan),
        histograms("The QTL’s variance", "Estimate of the QTL’s variance", variances, replicates, [truth]),
    )


def xu_atchley_null(setting: Setting, replicates: Sequence[Sample], shown: Sample) -> Pair:
    """The first is their Figure 1."""
    from scipy.special import chdtr

    x = np.linspace(0, _LARGEST_LR, 200)
    highest = [
        cumulative("these samples", values_of("LR", replicates)),
        Series("χ², 2 df", x, chdtr(2, x)),
        Series("χ², 1 df", x, chdtr(1, x)),
    ]
    at_one = [
        cumulative("these samples", values_of("LR at one position", replicates)),
        Series("half zero, half χ² with 1 df", x, (1 + chdtr(1, x)) / 2),
    ]
    return (
        Chart("Over the chromosome", "Highest LR on the chromosome", "Share up to it", highest),
        Chart("At one position", "LR at one position", "Share up to it", at_one),
    )


def ghost_peaks(setting: Setting, replicates: Sequence[Sample], shown: Sample) -> Pair:
    """The first is their Figure 3."""
    models = {"single": "model for a single QTL", "multiple": "for multiple QTL"}
    return (
        profiles("One sample", models, [shown], setting.plan),
        profiles("Mean of all samples", models, replicates, setting.plan),
    )


def liu_zeng(setting: Setting, replicates: Sequence[Sample], shown: Sample) -> Pair:
    plan = setting.plan
    alleles = {
        short_name(parameter): value
        for parameter, value in true_values(plan).items()
        if parameter.effects and parameter.effects[0].kind == ADDITIVE
    }
    names = {name: name for name in alleles}
    # The positions are whole centimorgans, two to a bin.
    edges = np.arange(-0.5, plan.lengths[0] + 2, 2)
    truth = [plan.traits[0].qtl[0].position]
    return (
        histograms("The lines’ effects", "Estimated effect", names, replicates, list(alleles.values())),
        histograms("The position", _POSITION_AXIS, {"position": "position"}, replicates, truth, edges),
    )
