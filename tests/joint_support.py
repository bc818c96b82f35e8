"""Trials with markers and a known truth, for the joint scan."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.data.plots import Layout
from qtldesk.engine.genetics.crosses import AA, BB
from qtldesk.engine.simulation.plan import Plan
from qtldesk.engine.simulation.simulate import simulate
from tests.support import with_trait
from tests.trial_support import field_book

#: In cM. A QTL sits on a marker of this spacing, which is then hidden with most of the others.
FINE = 2.0


def environment_names(count):
    return [f"E{k + 1:02}" for k in range(count)]


def with_table(study, table):
    """The trait "yield", from (individuals, environments)."""
    lines, size = table.shape
    columns = {"env": np.tile(environment_names(size), lines), "yield": table.ravel()}
    plots = field_book(np.repeat(study.individuals, size), columns, Layout(environment="env"))
    return replace(with_trait(study, "yield", np.ma.masked_invalid(table).mean(axis=1).filled(np.nan)), plots=plots)


def noise(random, lines, environments, *, correlation=0.4, unequal=1.0, heavy=False):
    """The standard deviations run from 1 / `unequal` to `unequal`. Unequal environments are unequally correlated."""
    loadings = np.sqrt(correlation * np.linspace(*((1, 1) if unequal == 1 else (1.6, 0.4)), environments))
    draw = (lambda *shape: random.standard_t(5, shape) * 0.6**0.5) if heavy else random.standard_normal
    shared, own = (
        (draw(lines, 1), draw(lines, environments)) if heavy else (draw((lines, 1)), draw((lines, environments)))
    )
    return (shared * loadings + own * np.sqrt(1 - loadings**2)) * np.geomspace(1 / unequal, unequal, environments)


def joint_trial(
    seed=1, qtl=(), *, cross="dh", lines=150, environments=4, missing=0.0, every=5, lengths=(100.0,) * 3, **spread
):
    """Each of the `qtl` is a chromosome, a position, and its a in each environment. One marker in `every` is kept."""
    study = simulate(Plan(cross=cross, individuals=lines, lengths=lengths, spacing=FINE, seed=seed))
    random = np.random.default_rng([seed, 18])
    table = 10 + np.arange(environments) + noise(random, lines, environments, **spread)
    for chromosome, position, effects in qtl:
        calls = study.chromosome(chromosome).calls[round(position / FINE)]
        table += np.outer((calls == AA) * 1.0 - (calls == BB), np.broadcast_to(effects, environments))
    table[random.random(table.shape) < missing] = np.nan
    typed = tuple(one.only(np.arange(0, len(one.markers), every)) for one in study.chromosomes)
    return with_table(replace(study, chromosomes=typed, traits={}), table), table
