"""A table that says where each line's only plot lay. Nothing is repeated, so no mean can be adjusted."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.drafts.draft import TraitDraft
from qtldesk.formats.fieldbook.columns import read_columns
from qtldesk.formats.fieldbook.headings import part_named_by

#: A barley's "rows" may be a trait, so a column of rows counts only beside one of columns.
_PLACES = {"field_row", "field_column"}
_GROUPS = {"replicate", "block"}
#: The p-value below which a trait clearly differs between the levels of a column.
_CLEAR = 0.01
#: More columns than this are a molecular profile, and no trial.
_MOST_COLUMNS = 200


def about_unrepeated(part: TraitDraft, kept: Ints, options: ReadOptions) -> Remarks:
    """A doubt about the traits that clearly differ between the blocks, or the like."""
    if len(part.names) > _MOST_COLUMNS:
        return []
    parts = {name: part_named_by(name) for name in part.names}
    wanted = _GROUPS | _PLACES if set(parts.values()) >= _PLACES else _GROUPS
    if wanted.isdisjoint(parts.values()):
        return []
    columns = read_columns(replace(part, values=part.values.cut(kept)), options, [])
    factors = [column for name, column in columns.items() if parts.get(name) in wanted]
    measured = [column for name, column in columns.items() if column.is_numeric and not parts.get(name)]
    pairs = [(trait.name, factor.name) for trait in measured for factor in factors if _differs_by(trait, factor)]
    if not pairs:
        return []
    traits, names = (tuple(dict.fromkeys(own)) for own in zip(*pairs, strict=True))
    text = (
        f"The values of {listing(quoted(traits), most=3)} clearly differ by {listing(quoted(names))}. No line or check "
        "is repeated, so that layout was not allowed for, unless it is a covariate."
    )
    return [doubt(text, traits=traits)]


def _differs_by(trait: Trait, factor: Trait) -> bool:
    """By the F test of a one-way analysis of variance."""
    from scipy.special import fdtrc

    known = trait.known & factor.known
    values = trait.values[known]
    levels, level = np.unique(factor.values[known], return_inverse=True)
    if not 2 <= len(levels) <= len(values) / 2:
        return False
    fitted = (np.bincount(level, values) / np.bincount(level))[level]
    between = ((fitted - values.mean()) ** 2).sum() / (len(levels) - 1)
    within = ((values - fitted) ** 2).sum() / (len(values) - len(levels))
    return bool(within > 0 and fdtrc(len(levels) - 1, len(values) - len(levels), between / within) < _CLEAR)
