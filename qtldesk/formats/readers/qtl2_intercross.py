"""The cross information of an advanced intercross in R/qtl2's files.

It is a covariate, or a file with one or two columns: each individual's generation, and the direction in which the
founders were crossed (0 for A x B, 1 for B x A, 2 for both).
"""

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.trait import DIRECTION
from qtldesk.engine.genetics.crosses import Scheme, cross_by
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import doubt
from qtldesk.formats.drafts.draft import Draft, TraitDraft
from qtldesk.formats.readers.qtl2_control import Control
from qtldesk.formats.text.table import Table, table_of

_KEY = "cross_info"


def add_intercross_information(draft: Draft, control: Control, options: ReadOptions) -> Run[None]:
    """Completes the name of the draft's cross, and adds the direction as a column."""
    entry = control.mapping(_KEY)
    if "covar" in entry:
        covariates = yield from control.tables("covar")
        titled = [table for table in covariates if entry["covar"] in table.row(0)]
        if not titled:
            raise InputError(f"{draft.name} names the covariate “{entry['covar']}”, which is in none of its files.")
        table = titled[0].cut(columns=[0, titled[0].row(0).index(entry["covar"])])
    else:
        tables = yield from control.tables(_KEY, [entry["file"]] if "file" in entry else [])
        if not tables or tables[0].shape[1] < 2:
            return
        table = tables[0]
    if options.generations is None and options.cross in (None, draft.cross):
        _add_generation(draft, table)
    if table.shape[1] > 2:
        directions = table_of(table.sheet.name, enumerate(([word] for word in table.column(2)[1:]), 2))
        ids = table.column(0)[1:]
        draft.traits.append(
            TraitDraft(
                name=table.sheet.name, names=[DIRECTION], values=directions, individuals=ids, categories=(DIRECTION,)
            )
        )


def _add_generation(draft: Draft, table: Table) -> None:
    words = (word.removesuffix(".0") for word in table.column(1)[1:])
    generations = [int(word) for word in words if word.isdecimal()]
    if not generations:
        return
    mean = round(sum(generations) / len(generations))
    draft.cross = cross_by(Scheme.intercross(mean)).name
    if min(generations) < max(generations):
        text = (
            f"The individuals are of generations {min(generations)} to {max(generations)}. All were taken to be of "
            f"the mean generation, F{mean}. If the generations differ in a trait, make the generation a covariate."
        )
        draft.warnings.append(doubt(text, "cross"))
