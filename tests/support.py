"""Small studies, and ways to alter them."""

import contextlib
import io
import json
from dataclasses import replace

import numpy as np

from qtldesk.__main__ import main
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.simulation.outbred import simulate_families
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.formats.writers.rqtl import rqtl_csv


def small_study(cross="f2", *, a=1.0, d=0.0, position=33.0, sd=1.0, **plan):
    trait = PlannedTrait(qtl=(PlannedQtl("1", position, a * sd, d * sd),), mean=10 * sd, residual_sd=sd)
    return simulate(Plan(**{"cross": cross, "individuals": 120, "lengths": (80.0, 40.0), "traits": (trait,)} | plan))


MIXED = tuple(
    Mating(kind, tuple(parents))
    for kind, parents in map(str.split, ("f2 AB", "f3 BC", "bc ACC", "bc ABD", "dh CD", "riself AD", "4way ABCD"))
)


def lines_study(families=MIXED, **plan):
    lines = len({line for family in families for line in family.parents})
    trait = PlannedTrait(qtl=(PlannedQtl("1", 33.0, alleles=tuple(np.linspace(-1.2, 1.2, lines))),))
    return small_study(**{"families": tuple(families), "individuals": 350, "traits": (trait,)} | plan)


FOUNDER = (-1, -1)
HALF_SIBS = (FOUNDER, FOUNDER, FOUNDER, (0, 1), (0, 1), (0, 2), (0, 2))


def family_study(shape=None, **plan):
    trait = PlannedTrait(qtl=(PlannedQtl("1", 33.0, 1.5),), polygenic_sd=0.8, residual_sd=0.8)
    return simulate_families(Plan(**{"lengths": (80.0, 40.0), "traits": (trait,)} | plan), shape)


def with_trait(study, name, values, levels=None):
    return replace(study, traits={**study.traits, name: Trait(name, np.asarray(values, dtype=float), levels)})


def with_chromosome(study, index, **changes):
    chromosomes = list(study.chromosomes)
    chromosomes[index] = replace(chromosomes[index], **changes)
    return replace(study, chromosomes=tuple(chromosomes))


def lods(result):
    return np.concatenate([curve.lod for curve in result.curves])


def saved(study, folder, name="cross.csv"):
    path = folder / name
    path.write_text(rqtl_csv(study), encoding="utf-8")
    return path


def _genotypes(study):
    return [group.cross.bits for group in study.population.crosses(study.all_rows)]


def same_data(found, expected):
    assert _genotypes(found) == _genotypes(expected)
    assert found.individuals == expected.individuals
    assert [c.name for c in found.chromosomes] == [c.name for c in expected.chromosomes]
    for ours, theirs in zip(found.chromosomes, expected.chromosomes, strict=True):
        assert ours.markers == theirs.markers
        np.testing.assert_allclose(ours.positions, theirs.positions, atol=1e-6)
        np.testing.assert_array_equal(ours.calls, theirs.calls)
    for name, trait in expected.traits.items():
        np.testing.assert_allclose(found.traits[name].values, trait.values, rtol=1e-9)


def command(*arguments):
    """The exit code, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return code, out.getvalue(), err.getvalue()


def command_json(*arguments):
    code, out, err = command(*arguments, "--json")
    assert code == 0, err
    return json.loads(out)


def hessian(function, point, steps):
    """By central differences."""
    moves = np.diag(steps)
    return np.array(
        [
            [
                (function(point + a + b) - function(point + a - b) - function(point - a + b) + function(point - a - b))
                / (4 * a.sum() * b.sum())
                for b in moves
            ]
            for a in moves
        ]
    )
