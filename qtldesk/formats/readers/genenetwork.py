"""GeneNetwork's .geno file: settings that start with @, and then a table with a row for each marker.

@type:riset
@mat:B
@pat:D
Chr  Locus  cM    L1  L2
1    m1     0     B   D
1    m2     12.5  B   U
"""

import re
from dataclasses import replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft
from qtldesk.formats.readers.reader import Reader
from qtldesk.formats.tables.genotypes import genotype_draft
from qtldesk.formats.text.delimited import parse_table
from qtldesk.formats.text.margins import without_margins
from qtldesk.formats.text.source import Source


def read_geno(source: Source, options: ReadOptions) -> Run[Draft]:
    """@type does not fix the cross: a riset may be any inbred lines, and an intercross a backcross."""
    stated = {key.lower(): value for key, value in re.findall(r"(?m)^@(\w+):[ \t]*([^\s,;]+)", source.text)}
    population = stated.get("type", "")
    if population.lower() not in ("", "riset", "intercross") and options.cross is None:
        raise unmodelled(source.name, population)
    mother = stated.get("mat")
    father = stated.get("pat")
    if mother is None or father is None or mother == father:
        raise InputError(f"{source.name} lacks the two different parental codes of its @mat and @pat lines.")
    meanings = {stated.get("unk", "U"): MISSING, stated.get("het", "H"): AB, mother: AA, father: BB}

    table = yield from parse_table(source, comment=("#", "@"))
    table = without_margins(table, source.warnings)
    return replace(
        genotype_draft(table, options, by_marker=True, mapped=None),
        format="GeneNetwork",
        parents=(mother, father),
        inbred=population.lower() == "riset",
        coding=Coding({word.upper(): call for word, call in meanings.items()}),
    )


GENO = Reader(r"^@(mat|pat|type):", read_geno)
