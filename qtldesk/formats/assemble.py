"""A draft becomes a study."""

from dataclasses import replace

from qtldesk.engine.errors import InputError
from qtldesk.engine.study.study import Chromosome, Study
from qtldesk.formats.cross_type import INBRED
from qtldesk.formats.draft import Draft, Findings
from qtldesk.formats.genetic_map import place_markers
from qtldesk.formats.genotypes import read_genotypes
from qtldesk.formats.names import made_unique
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.traits import read_traits


def assemble(draft: Draft, options: ReadOptions, findings: Findings | None = None) -> Study:
    warnings = list(draft.warnings)
    count = draft.calls.shape[1]
    if count < 2:
        raise InputError(f"{draft.calls.sheet.name} has {'only one individual' if count else 'no individuals'}.")
    assert draft.map is not None
    placed = place_markers(draft.map, options, warnings)
    genotypes = read_genotypes(draft, placed, options, warnings, findings or Findings())
    markers = made_unique(draft.markers, "marker", warnings)
    has_sexes = genotypes.cross.key == "risib" or genotypes.cross.key not in INBRED
    chromosomes = tuple(
        Chromosome(
            p.name, tuple(markers[k] for k in p.markers), p.positions, genotypes.calls[p.markers], p.is_x and has_sexes
        )
        for p in placed
    )
    traits = [trait for part in draft.traits for trait in read_traits(part, options, warnings)]
    names = made_unique([trait.name for trait in traits], "column", warnings)
    individuals = [name or str(k + 1) for k, name in enumerate(draft.individuals or [""] * count)]
    first, second = options.parents or genotypes.coding.parents or ("A", "B")
    return Study(
        name=draft.name,
        cross=genotypes.cross,
        individuals=tuple(made_unique(individuals, "individual", warnings)),
        chromosomes=chromosomes,
        traits={name: replace(trait, name=name) for name, trait in zip(names, traits, strict=True)},
        parents=(first, second),
        format=draft.format,
        warnings=tuple(warnings),
    )
