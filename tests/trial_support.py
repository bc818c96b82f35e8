"""Field books with a known truth."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qtldesk.engine.data.line_means import averaged, means_of_plots
from qtldesk.engine.data.plots import EntryKind, Layout, Plots
from qtldesk.engine.data.trait import Trait
from tests.support import small_study

IN_BLOCKS = Layout(environment="env", replicate="rep", block="block")
IN_REPLICATES = Layout(environment="env", replicate="rep")
IN_ROWS = Layout(environment="env", replicate="rep", field_row="row", field_column="col")


class KnownTrial(NamedTuple):
    plots: Plots
    #: Each line's effect, and that plus the mean of the fixed effects.
    effects: np.ndarray
    means: np.ndarray


def field_book(entries, columns, layout, checks=()):
    """From an entry's name and a value of each column for every plot. A column of text becomes categories."""
    names, entry = np.unique(entries, return_inverse=True)
    traits = {}
    for name, values in columns.items():
        if np.asarray(values).dtype.kind in "OU":
            levels, codes = np.unique(values, return_inverse=True)
            traits[name] = Trait(name, codes.astype(float), tuple(map(str, levels)))
        else:
            traits[name] = Trait(name, np.asarray(values, dtype=float))
    kinds = tuple(EntryKind.CHECK if name in checks else EntryKind.LINE for name in names)
    return Plots(entries=tuple(map(str, names)), kinds=kinds, entry=entry, columns=traits, layout=layout)


def known_trial(
    seed=1, lines=40, environments=3, replicates=2, *, line=1.0, by_env=0.5, block=0.0, rows=0.0, residual=1.0, lost=0.0
):
    """The keywords are variances, and the share of plots that is `lost`. Each block of ten is one row of the field."""
    random = np.random.default_rng(seed)
    fields = environments * replicates
    env, rep, place = np.indices((environments, replicates, lines)).reshape(3, -1)
    entry = np.concatenate([random.permutation(lines) for _ in range(fields)])
    blocks = -(-lines // 10)

    def drawn(variance, *shape):
        return random.normal(0, np.sqrt(variance), shape)

    effects = drawn(line, lines)
    fixed = 20 + drawn(9, environments, 1) + drawn(1, environments, replicates)
    y = fixed[env, rep] + effects[entry] + drawn(by_env if environments > 1 else 0, lines, environments)[entry, env]
    y += drawn(block, environments, replicates, blocks)[env, rep, place // 10]
    y += drawn(rows, environments, 10)[env, place % 10]
    y += drawn(1, len(y)) * np.sqrt(np.broadcast_to(residual, environments))[env]
    y[random.random(len(y)) < lost] = np.nan
    columns = {
        "env": [f"E{k + 1:02}" for k in env],
        "rep": rep + 1,
        "block": place // 10 + 1,
        "row": rep * blocks + place // 10 + 1,
        "col": place % 10 + 1,
        "yield": y,
    }
    plots = field_book([f"L{k + 1:04}" for k in entry], columns, IN_BLOCKS)
    return KnownTrial(plots, effects, effects + fixed.mean())


def with_column(plots, name, values):
    return replace(plots, columns={**plots.columns, name: Trait(name, np.asarray(values, dtype=float))})


def trial_study(*, slip=25.0, **trial):
    """Sixty doubled haploids with a QTL at 1@33, in a trial with blocks. The sixth plot is too high by the `slip`."""
    study = small_study("dh", individuals=60, sd=0.7, a=2.0)
    plots = known_trial(**{"lines": 60, "line": 0.0, "block": 1.0, "lost": 0.1} | trial).plots
    values = plots.columns["yield"].values + study.traits["trait"].values[plots.entry]
    values[5] += slip
    plots = replace(with_column(plots, "yield", values), entries=study.individuals)
    traits = {name: averaged(plots.columns[name], plots.entry, 60) for name in ("rep", "block", "yield")}
    return replace(study, traits=traits, plots=plots)


def augmented_trial(seed=1, environments=1, blocks=6, lines=60, checks=3, *, block=9.0):
    """Each line has one plot in each environment, and each check one in every block.

    The variances are 2 for lines, 0.5 for line x environment and 1 for the residual. The checks differ far more.
    """
    random = np.random.default_rng(seed)
    effects = random.normal(0, np.sqrt(2), lines)
    names = np.array([f"L{k + 1:04}" for k in range(lines)] + [f"Check{k + 1}" for k in range(checks)])
    entry = np.r_[np.arange(lines), np.repeat(lines + np.arange(checks), blocks)]
    columns = {"env": [], "block": [], "yield": []}
    for k in range(environments):
        place = np.r_[random.permutation(lines) % blocks, np.tile(np.arange(blocks), checks)]
        own = effects + random.normal(0, np.sqrt(0.5 if environments > 1 else 0), lines)
        y = 20 + 3 * k + np.r_[own, random.normal(5, 6, checks)][entry] + random.normal(0, 1, len(entry))
        columns["env"] += [f"E{k + 1}"] * len(entry)
        columns["block"] += list(place + 1)
        columns["yield"] += list(y + random.normal(0, np.sqrt(block), blocks)[place])
    layout = Layout(environment="env" if environments > 1 else None, block="block")
    plots = field_book(np.tile(names[entry], environments), columns, layout, checks=names[lines:])
    return KnownTrial(plots, effects, effects + 20 + 1.5 * (environments - 1))


def study_of(plots, study=None):
    """The field book's sixty lines become the individuals of a cross."""
    study = study or small_study("dh", individuals=60)
    names = iter(study.individuals)
    entries = [
        next(names) if kind is EntryKind.LINE else name for name, kind in zip(plots.entries, plots.kinds, strict=True)
    ]
    plots = replace(plots, entries=tuple(entries))
    traits = {name: means_of_plots(plots, name, study.individuals) for name in plots.measured}
    return replace(study, traits=traits, plots=plots)
