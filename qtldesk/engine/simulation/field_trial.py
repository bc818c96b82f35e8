"""A simulated cross sown in a trial: environments, replicates, incomplete blocks, rows and columns.

A plot's value is  mean + environment + replicate + block + row + column + QTL + line + line x environment + error.
"""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.data.line_means import means_of_plots
from qtldesk.engine.data.plots import EntryKind, Layout, Plots
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate

_LAYOUT = Layout(
    environment="environment", replicate="replicate", block="block", field_row="row", field_column="column"
)
#: In residual standard deviations.
_OUTLIER = 7.0


@dataclass(frozen=True)
class VaryingQtl:
    """The planned QTL on this chromosome has these values of a, one for each environment, in place of its own."""

    chromosome: str
    a: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class FieldPlan:
    """Each standard deviation is a multiple of a trait's `residual_sd`, which is that of a plot's error."""

    environments: tuple[str, ...] = ("E1", "E2", "E3", "E4")
    replicates: int = 2
    #: Each replicate has so many plots in a row. A block is a run of plots along the rows.
    columns: int = 12
    block_size: int = 6
    #: The first and the second parent, or none; and other varieties. Each is sown once in each replicate.
    parents: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()
    varying: tuple[VaryingQtl, ...] = ()
    environment_sd: float = 2.0
    replicate_sd: float = 0.5
    block_sd: float = 0.5
    row_sd: float = 0.0
    column_sd: float = 0.0
    #: Of what the QTL leave unexplained.
    line_sd: float = 0.7
    interaction_sd: float = 0.5
    #: The share of plots that were lost, and for each trait the number that are far off.
    missing: float = 0.0
    outliers: int = 0

    def effects_of(self, qtl: PlannedQtl) -> tuple[float, ...]:
        """Its a in each environment."""
        own = (one.a for one in self.varying if one.chromosome == qtl.chromosome)
        return next(own, (qtl.a,) * len(self.environments))


def simulate_trial(plan: Plan, field: FieldPlan) -> Study:
    """The plan is of one cross of inbred lines, whose QTL act additively. The study's traits are the plots' means."""
    study, codes = _bred(plan, field)
    lines = tuple(f"L{k + 1:03d}" for k in range(plan.individuals))
    entries = (*lines, *field.parents, *field.checks)
    kinds = [EntryKind.LINE] * len(lines) + [EntryKind.PARENT] * len(field.parents)
    kinds += [EntryKind.CHECK] * len(field.checks)
    random = np.random.default_rng([plan.seed, 1])
    entry, columns = _sown(len(entries), field, random)

    is_lost = random.random(len(entry)) < field.missing
    layout = {name: column.values.astype(np.intp) for name, column in columns.items()}
    for trait in plan.traits:
        values = _harvest(trait, field, codes, entry, layout, random)
        columns[trait.name] = trait.measured(np.where(is_lost, np.nan, values))
    found = _LAYOUT if len(field.environments) > 1 else replace(_LAYOUT, environment=None)
    plots = Plots(entries=entries, kinds=tuple(kinds), entry=entry, columns=columns, layout=found)
    traits = {trait.name: means_of_plots(plots, trait.name, lines) for trait in plan.traits}
    return replace(study, individuals=lines, traits=traits, plots=plots)


def _bred(plan: Plan, field: FieldPlan) -> tuple[Study, dict[PlannedQtl, Floats]]:
    """With each entry's additive code at each QTL, which is a trait with a = 1 and no noise. A check's is 0."""
    loci = list(dict.fromkeys(qtl for trait in plan.traits for qtl in trait.qtl))
    bare = [PlannedTrait(name=str(k), qtl=(replace(qtl, a=1, d=0),), residual_sd=0) for k, qtl in enumerate(loci)]
    study = simulate(replace(plan, traits=tuple(bare)))
    of_parents = plan.single_cross.design[[0, -1], 0][: len(field.parents)]
    others = np.append(of_parents, np.zeros(len(field.checks)))
    return study, {qtl: np.append(study.traits[str(k)].values, others) for k, qtl in enumerate(loci)}


def _sown(entries: int, field: FieldPlan, random: np.random.Generator) -> tuple[Ints, dict[str, Trait]]:
    """Each plot's entry, and the layout's columns. In each environment the replicates lie one behind another."""
    environment, replicate, place = np.indices((len(field.environments), field.replicates, entries)).reshape(3, -1)
    entry = np.concatenate([random.permutation(entries) for _ in range(len(place) // entries)])
    rows_in_replicate = -(-entries // field.columns)
    numbers = {
        "replicate": replicate,
        "block": place // field.block_size,
        "row": replicate * rows_in_replicate + place // field.columns,
        "column": place % field.columns,
    }
    columns = {"environment": Trait("environment", environment.astype(float), field.environments)}
    return entry, columns | {name: Trait(name, number + 1.0) for name, number in numbers.items()}


def _harvest(
    trait: PlannedTrait,
    field: FieldPlan,
    codes: dict[PlannedQtl, Floats],
    entry: Ints,
    layout: dict[str, Ints],
    random: np.random.Generator,
) -> Floats:
    def drawn(sd: float, *factors: Ints) -> Floats:
        """For each plot: the random effect of its combination of these factors' levels."""
        return sd * random.standard_normal([factor.max() + 1 for factor in factors])[factors]

    environment = layout["environment"]
    noise = drawn(field.environment_sd, environment)
    noise += drawn(field.replicate_sd, environment, layout["replicate"])
    noise += drawn(field.block_sd, environment, layout["replicate"], layout["block"])
    noise += drawn(field.row_sd, environment, layout["row"])
    noise += drawn(field.column_sd, environment, layout["column"])
    noise += drawn(field.line_sd, entry)
    noise += drawn(field.interaction_sd, environment, entry)
    noise += random.standard_normal(len(entry))
    far_off = random.choice(len(entry), field.outliers, replace=False)
    noise[far_off] += _OUTLIER * random.choice([-1, 1], field.outliers)

    values = trait.mean + trait.residual_sd * noise
    for qtl in trait.qtl:
        values += np.array(field.effects_of(qtl))[environment] * codes[qtl][entry]
    return values
