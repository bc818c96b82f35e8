"""What the headings and labels of a field book are usually called."""

import re

_PLACES = (
    r"env|envt|envir|environ|environment|site|loc|locn|location|locality|place|county|station|farm|field|nursery|"
    r"trial|expt|exp|experiment|study|ort|standort|umwelt|lieu|ambiente|local|localidad"
)
_TIMES = r"year|yr|season|cycle|jahr|année|annee|año|ano|safra"
_TREATMENTS = r"treatment|trt|treat|irrigation|condition|management|regime|water regime|water"
_ONE_ENVIRONMENT = rf"(?:{_PLACES}|{_TIMES}|{_TREATMENTS})s?"

#: By each part of the layout, for a heading as `_plain` spells it.
_HEADINGS = {
    "environment": rf"((crop|harvest|growing|sowing|test) )?{_ONE_ENVIRONMENT}( ?(x )?{_ONE_ENVIRONMENT})*",
    "replicate": r"(rep|repl|replic|replicate|replication|repetition|répétition|repeat|wdh|wiederholung)s?",
    "block": r"(i|sub|inc|incomplete)? ?(block|blk|bloc|bloque|bloco)s?",
    "field_row": r"((field|plot) ?)?(row|reihe|fila)s?",
    "field_column": r"((field|plot) ?)?(col|column|spalte|columna)s?",
}
#: Each is a row or a column, whichever the book has no other name for.
_EITHER_DIRECTION = r"((field|plot) ?)?(range|pass|bed|tier|run|x|y)( coord(inate)?)?"
_TRAILING = re.compile(r" ?(id|no|nr|num|number|name|code)$")

#: By each part of the layout: how its levels are written, in a column whose heading says nothing.
LABELS = {
    "environment": re.compile(r"(e|env|environment|loc|location|site)[ _.-]?\d+|(19[5-9]|20[0-4])\d", re.IGNORECASE),
    "replicate": re.compile(r"(r|rep|replicate)[ _.-]?\d+|I{1,3}|IV", re.IGNORECASE),
    "block": re.compile(r"(b|blk|block)[ _.-]?\d+", re.IGNORECASE),
}


def _plain(heading: str) -> str:
    """In lower case, with single spaces between its words."""
    return " ".join(re.findall(r"[^\W_]+", heading.casefold()))


def _spellings(heading: str) -> set[str]:
    return {_plain(heading), _TRAILING.sub("", _plain(heading))}


def part_named_by(heading: str) -> str | None:
    """The field of `Layout` that a heading suggests."""
    for part, pattern in _HEADINGS.items():
        if any(re.fullmatch(pattern, spelling) for spelling in _spellings(heading)):
            return part
    return None


def names_a_direction(heading: str) -> bool:
    return any(re.fullmatch(_EITHER_DIRECTION, spelling) for spelling in _spellings(heading))
