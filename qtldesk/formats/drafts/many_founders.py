"""The designs with more than two founders that R/qtl2's files can declare, in words. None of them is modelled."""

import re

_DESIGNS = {
    "do": "a Diversity Outbred population",
    "dopk": "a phase-known Diversity Outbred population",
    "dof1": "the F1 of Diversity Outbred animals and an inbred strain",
    "hs": "a heterogeneous stock",
    "hspk": "a phase-known heterogeneous stock",
    "hsf1": "the F1 of a heterogeneous stock and an inbred strain",
    "cc": "Collaborative Cross lines",
}
#: By the word that stands before the number of founders, as in riself8.
_COUNTED_DESIGNS = {
    "riself": "{} recombinant inbred lines (RIL) by selfing",
    "risib": "{} recombinant inbred lines (RIL) by sib mating",
    "genril": "{} recombinant inbred lines (RIL)",
    "magic": "{} MAGIC lines",
    "dh": "{} doubled haploids",
    "ail": "{} advanced intercross lines",
    "genail": "{} advanced intercross lines",
}
_NUMBER_WORDS = {3: "three", 4: "four", 6: "six", 8: "eight"}


def many_founder_design(code: str) -> str | None:
    """None for any other code."""
    code = code.casefold()
    found = re.fullmatch(r"([a-z]+)([0-9]{1,4})", code)
    if found is None or found[1] not in _COUNTED_DESIGNS:
        return _DESIGNS.get(code)
    founders = int(found[2])
    if founders <= 2:
        return None
    return _COUNTED_DESIGNS[found[1]].format(f"{_NUMBER_WORDS.get(founders, founders)}-way")
