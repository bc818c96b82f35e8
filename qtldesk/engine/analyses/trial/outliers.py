"""Each plot's standardised residual, and the plots that lie too far out for chance.

With r = P y, the residual r_i / P_ii is the plot's value less what all other plots predict for it, and z_i = r_i /
sqrt(P_ii) has the same variance in every plot. Environments differ in their noise, so z is judged by the spread of the
other plots in its own environment, as Student's t, with Bonferroni's correction for all plots of the trial.

A wrong plot drags its line's other plots with it. So the worst plot is taken out, and the rest are judged anew:

    r <- r - P_.i r_i / P_ii      P <- P - P_.i P_i. / P_ii
"""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.trials.mixed_model import Solution

#: The chance that a trial without any wrong plot has one marked.
FALSE_ALARMS = 0.05
_MOST_OUTLIERS = 100
# A plot with less of P's diagonal is fitted exactly, whatever its value.
_NO_REDUNDANCY = 1e-6
# An environment with fewer degrees of freedom has no spread to judge by.
_FEWEST_DF = 3
# Of the trait's variance. A smaller spread is only rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Outlier:
    #: Its row in the field book, from 0.
    plot: int
    value: float
    #: What the other plots predict for it.
    expected: float
    #: The difference, in standard errors.
    t: float


def judge_plots(solution: Solution) -> Run[tuple[Floats, tuple[Outlier, ...]]]:
    """Each modelled plot's standardised residual, NaN if it cannot be judged; and the outliers, worst first."""
    from scipy.special import stdtr

    model = solution.model
    design = model.design
    residuals = solution.residuals.copy()
    redundancies = solution.redundancies()
    taken_out: list[Floats] = []
    outliers: dict[int, Outlier] = {}
    while True:
        yield Progress(len(outliers) / _MOST_OUTLIERS, "Looking for outlying plots")
        t, df = _standardised(residuals, redundancies, design.environment.codes)
        p = np.where(np.isnan(t), 1.0, 2 * stdtr(df, -np.abs(t)))
        # Far out, p underflows to 0 for several plots.
        worst = int(np.lexsort((-np.abs(t), p))[0])
        if p[worst] * len(p) > FALSE_ALARMS or len(outliers) == _MOST_OUTLIERS:
            break
        value = float(design.y[worst])
        expected = value - model.scale * float(residuals[worst] / redundancies[worst])
        outliers[worst] = Outlier(int(design.rows[worst]), value, expected, float(t[worst]))

        column = solution.projected((np.arange(len(p)) == worst).astype(float))
        for earlier in taken_out:
            column -= earlier * earlier[worst]
        root = np.sqrt(column[worst])
        taken_out.append(column / root)
        residuals -= taken_out[-1] * (residuals[worst] / root)
        redundancies -= taken_out[-1] ** 2
    for place, outlier in outliers.items():
        t[place] = outlier.t
    return t, tuple(outliers.values())


def _standardised(residuals: Floats, redundancies: Floats, environment: Ints) -> tuple[Floats, Floats]:
    """Each plot's t, and about how many degrees of freedom it has: its environment's share of tr(P), less one."""
    can_be_judged = redundancies > _NO_REDUNDANCY
    z = residuals / np.sqrt(np.where(can_be_judged, redundancies, np.nan))
    squares = np.nan_to_num(z**2)
    others = np.bincount(environment, can_be_judged)[environment] - 1
    of_the_others = np.maximum(np.bincount(environment, squares)[environment] - squares, _ROUNDING)
    df = np.bincount(environment, redundancies)[environment] - 1.0
    t = z / np.sqrt(of_the_others / np.maximum(others, 1))
    return np.where(df >= _FEWEST_DF, t, np.nan), df
