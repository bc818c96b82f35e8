"""GeneNetwork's .geno file."""

import re

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft
from qtldesk.formats.tables.genotypes import genotype_draft
from qtldesk.formats.text.delimited import parse_table
from qtldesk.formats.text.margins import require_even_rows, without_margins
from qtldesk.formats.text.source import Source


def read_geno(source: Source, options: ReadOptions) -> Run[Draft]:
    """@type does not fix the cross: a riset may be any inbred lines, and an intercross a backcross."""
    stated = {key.lower(): value for key, value in re.findall(r"(?m)^@(\w+):[ \t]*([^\s,;]+)", source.text)}
    if stated.get("type", "riset").lower() not in ("riset", "intercross") and options.cross is None:
        raise unmodelled(source.name, stated["type"])
    if "mat" not in stated or "pat" not in stated or stated["mat"] == stated["pat"]:
        raise InputError(f"{source.name} lacks the two different parental codes of its @mat and @pat lines.")
    table = without_margins((yield from parse_table(source, comment=("#", "@"))), source.warnings)
    require_even_rows(table)
    draft = genotype_draft(table, True, options, None)
    meanings = {stated.get("unk", "U"): MISSING, stated.get("het", "H"): AB, stated["mat"]: AA, stated["pat"]: BB}
    draft.format, draft.parents = "GeneNetwork", (stated["mat"], stated["pat"])
    draft.inbred = stated.get("type", "").lower() == "riset"
    draft.coding = Coding({word.upper(): call for word, call in meanings.items()})
    return draft
