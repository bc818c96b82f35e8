"""The edits of the data, as a paper's methods state them."""

from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data import edits
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.trait import Adjustment
from qtldesk.engine.data.transforms import TRANSFORMS
from qtldesk.engine.data.trials.made_traits import layout_of
from qtldesk.engine.data.trials.traits import layout_in_words

_MOST_NAMES = 12


def edit_sentence(edit: Edit) -> str:
    if edit.kind in TRANSFORMS:
        transform = TRANSFORMS[edit.kind]
        title = transform.full_title or transform.title
        each = "each of " if len(edit.traits) > 1 else ""
        return f"The {title} of {each}{listing(edit.traits, most=_MOST_NAMES)} served as a further trait."
    done = "set to missing" if edit.value is None else "corrected"
    match edit.kind:
        case edits.EXCLUDE_INDIVIDUALS:
            return _named("individual", edit.individuals, "excluded")
        case edits.EXCLUDE_MARKERS:
            return _named("marker", edit.markers, "excluded")
        case edits.SWAP_ALLELES:
            return f"The alleles were exchanged at {listing(edit.markers, most=_MOST_NAMES)}."
        case edits.SET_VALUES:
            return _cells("value", edit.traits, edit.individuals, done)
        case edits.SET_CALLS:
            return _cells("genotype", edit.markers, edit.individuals, done)
        case edits.EXCLUDE_PLOTS | edits.SET_PLOTS:
            which = listing(edit.traits, most=_MOST_NAMES) or "every trait"
            return f"In {counted(len(edit.plots), 'plot')}, the value of {which} was {done}."
        case edits.ADJUST_MEANS if edit.adjustment is not None:
            return _adjusted(edit.adjustment)
        case edits.ESTIMATE_MAP:
            return "The map's distances were estimated from these genotypes."
    return f"The data was edited: {edit}."


def _adjusted(adjustment: Adjustment) -> str:
    layout = layout_of(adjustment)
    terms = listing(filter(None, (layout_in_words(layout), *adjustment.further)), most=_MOST_NAMES) or "nothing"
    which = "Those over all environments, and those in each," if layout.environment else "They"
    return (
        f"The lines' means of {adjustment.column} were adjusted for {terms} in a linear model with the lines fixed "
        f"(BLUEs). {which} served as further traits."
    )


def _named(noun: str, names: tuple[str, ...], done: str) -> str:
    if len(names) == 1:
        return f"The {noun} {names[0]} was {done}."
    return f"The {noun}s {listing(names, most=_MOST_NAMES)} were {done}."


def _cells(noun: str, columns: tuple[str, ...], individuals: tuple[str, ...], done: str) -> str:
    if len(columns) == 1:
        return f"The {noun} of {columns[0]} in individual {individuals[0]} was {done}."
    return f"Of {listing(dict.fromkeys(columns), most=_MOST_NAMES)}, {counted(len(columns), noun)} were {done}."
