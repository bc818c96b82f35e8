"""Adjusted means as traits of their own, overall and for each environment. They follow the plots when those change."""

from collections.abc import Collection
from dataclasses import replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.progeny import declared_for
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Adjustment, Trait
from qtldesk.engine.data.transforms import follow_originals
from qtldesk.engine.data.trials.means import adjusted_means, environment_means
from qtldesk.engine.data.trials.traits import field_book_of, parents_in


def adjustment_of(column: str, layout: Layout, further: tuple[str, ...] = ()) -> Adjustment:
    return Adjustment(column, tuple(layout.named.items()), further)


def layout_of(adjustment: Adjustment) -> Layout:
    return Layout(**dict(adjustment.layout))


def made_by(study: Study, adjustment: Adjustment | None) -> list[str]:
    """The names of its traits, the overall means first."""
    made = {name: trait.adjustment for name, trait in study.traits.items() if trait.adjustment is not None}
    return [name for name, own in made.items() if replace(own, environment=None) == adjustment]


def with_made_traits(study: Study, adjustment: Adjustment) -> Study:
    if made := made_by(study, adjustment):
        raise InputError(f"The data has these adjusted means already, in “{made[0]}”.")
    layout = layout_of(adjustment)
    environments: tuple[str, ...] = ()
    if layout.environment is not None:
        plots = field_book_of(study)
        environments = environment_means(plots, adjustment.column, layout, adjustment.further).environments
    wanted: list[str | None] = [None, *environments] if len(environments) > 1 else [None]
    names = _free_names(study, adjustment.column, wanted)
    new = {
        name: _made(study, name, replace(adjustment, environment=one)) for name, one in zip(names, wanted, strict=True)
    }
    return replace(study, traits={**study.traits, **new})


def with_made_traits_renewed(study: Study, columns: Collection[str]) -> Study:
    """After these columns of the field book have changed."""
    traits = dict(study.traits)
    for name, trait in study.traits.items():
        if trait.adjustment is not None and trait.adjustment.column in columns:
            traits[name] = _made(study, name, trait.adjustment)
    follow_originals(traits, study.traits)
    return replace(study, traits=traits)


def _made(study: Study, name: str, adjustment: Adjustment) -> Trait:
    plots = field_book_of(study)
    model = (plots, adjustment.column, layout_of(adjustment), adjustment.further)
    if adjustment.environment is None:
        means = adjusted_means(*model)
        made = Trait(name, means.of(study.individuals), parents=parents_in(plots, means))
    else:
        made = Trait(name, environment_means(*model).in_one(adjustment.environment, study.individuals))
    return replace(made, adjustment=adjustment, progeny_selfings=declared_for(study, adjustment.column))


def _free_names(study: Study, column: str, environments: list[str | None]) -> list[str]:
    """Such as "yield adjusted" and "yield adjusted (E1)". Those of a second layout are "yield adjusted 2"."""
    taken = {name.casefold() for name in study.traits}
    stem = f"{column} adjusted"
    number = 1
    while True:
        names = [stem if one is None else f"{stem} ({one})" for one in environments]
        if taken.isdisjoint(name.casefold() for name in names):
            return names
        number += 1
        stem = f"{column} adjusted {number}"
