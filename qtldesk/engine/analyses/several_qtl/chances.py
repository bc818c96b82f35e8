"""Each QTL's chances and odds ratios in a model of several, adjusted for everything else in it."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.chance_words import with_chances
from qtldesk.engine.analyses.estimates.chances import Genotype, predictor_p_values
from qtldesk.engine.analyses.estimates.qtl import GenotypeClass, Qtl
from qtldesk.engine.analyses.estimates.uncertainty import Estimates
from qtldesk.engine.analyses.several_qtl.state import State
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.capability import Capability


def with_its_chances(qtl: Qtl, index: int, state: State, estimates: Estimates) -> Qtl:
    """`estimates` holds all parameters but the positions."""
    model = state.model
    study = model.genome.study
    # Among several lines there would be a set of genotypes for each family. The lines' effects say it more briefly.
    genotypes = _genotypes(state, index) if study.can(Capability.ONE_CROSS) else []
    classes = tuple(
        GenotypeClass(
            mean=estimates.mean_of(one.name, one.row, model.regression),
            call=one.call,
            expected_count=count,
            values=np.empty(0),
            certain=np.empty(0, dtype=bool),
        )
        for one, count in genotypes
    )
    p_values = predictor_p_values(state.mixture, state.prior, state.loglik, model.terms.involving(index))
    own = [one for one, _ in genotypes]
    qtl = replace(qtl, classes=classes)
    return with_chances(
        qtl, study, model.genome.settings, model.regression, estimates, own, p_values, len(model.chromosomes)
    )


def _genotypes(state: State, index: int) -> list[tuple[Genotype, float]]:
    """Each with its expected count. A QTL on X has its own for each group; any other has one set for everyone."""
    model = state.model
    study = model.genome.study
    combinations = state.components.combinations
    owners = state.components.owners
    covariates = model.regression.columns.values[:, model.regression.kept]
    own_groups = model.genome.groups(model.chromosomes[index])
    crosses = {family.name: family.cross for family in own_groups.families}

    genotypes = []
    for group, cross in crosses.items():
        rows = np.concatenate([family.rows for family in own_groups.families if family.name == group])
        is_member = np.isin(model.layout.rows, rows)
        is_theirs = is_member[owners]
        others, places = combinations.only(is_theirs).with_genotype(index, 0).distinct()
        weights = state.prior[is_theirs] / state.prior[is_theirs].sum()
        chances: Floats = np.zeros((len(cross.genotypes), len(is_member)))
        np.add.at(chances, (combinations.at(index)[is_theirs], owners[is_theirs]), state.prior[is_theirs])
        for g, name in enumerate(cross.genotypes):
            codes = model.terms.design(others.with_genotype(index, g))
            everyone = np.hstack([codes[places], covariates[owners[is_theirs]]])
            members = is_member & (chances.argmax(axis=0) == g)
            title = study.population.class_name(name, group)
            genotype = Genotype(title, cross.bits[g], group, weights @ everyone, members, everyone, weights)
            genotypes.append((genotype, float(chances[g].sum())))
    return genotypes
