"""What version 1 held only as words: the meaning of each parameter, and the code of each notice."""

import re
from itertools import takewhile
from typing import Any

Plain = Any

_EFFECT = re.compile(r"Q(\d+)\.([ad])(?:\[(.*)\])?", re.DOTALL)
_BETWEEN_EFFECTS = re.compile(r":(?=Q\d+\.[ad])")
_OF_A_QTL = re.compile(r"Q(\d+)\.(position|variance)")
_WITH_OWNER = re.compile(r"(r|mean|variance|left|right|polygenic|family)(?:\[(.*)\])?", re.DOTALL)

_WEIGHTED = re.compile(r"Each mean is weighted by its count, with repeatability ([\d.]+) \((.*?)\)\.")
#: These mean nothing in the window.
_FLAG_IN_NOTE = re.compile(r" \(--(codes|encoding)\)")


def meaning(name: str) -> Plain:
    """Of any parameter but a covariate, whose name the user chose."""
    if match := _OF_A_QTL.fullmatch(name):
        role = "position" if match[2] == "position" else "qtl-variance"
        return _meaning(role, qtl=[int(match[1])])
    if match := _WITH_OWNER.fullmatch(name):
        return _meaning(match[1], of=match[2] or "")
    qtl = []
    effects = []
    for factor in _BETWEEN_EFFECTS.split(name):
        match = _EFFECT.fullmatch(factor)
        if match is None:
            raise ValueError(f"Version 1 has no parameter {name}.")
        qtl.append(int(match[1]))
        effects.append({"kind": "additive" if match[2] == "a" else "dominance", "of": match[3] or ""})
    return _meaning("effect", qtl=qtl, effects=effects)


def meanings(names: list[str], *, outbred: bool) -> list[Plain]:
    """Of all of a fit's parameters. A covariate may be called "family" or "Q1.a", so it is known by its place.

    The order was: the QTL's parameters, the means, the covariates and cofactors, and the variances. In outbred
    families the variances came before the mean.
    """
    first_mean = next(k for k, name in enumerate(names) if name == "mean" or name.startswith("mean["))
    first_covariate = first_mean + _count_of("mean", names[first_mean:])
    variances = 0 if outbred else _count_of("variance", names[::-1])
    covariates = range(first_covariate, len(names) - variances)
    return [_meaning("covariate", of=name) if k in covariates else meaning(name) for k, name in enumerate(names)]


def _count_of(word: str, names: list[str]) -> int:
    """How many of the first names are the word alone, which comes once, or the word with a group in brackets."""
    if names[0] == word:
        return 1
    return len(list(takewhile(lambda name: name.startswith(f"{word}["), names)))


def _meaning(role: str, qtl: list[int] | None = None, effects: list[Plain] | None = None, of: str = "") -> Plain:
    return {"role": role, "qtl": qtl or [], "effects": effects or [], "of": of}


def warning(sentence: str) -> Plain:
    """A result's warning, as a notice if later versions need to recognise it."""
    if match := _WEIGHTED.match(sentence):
        values = [["repeatability", float(match[1])], ["source", match[2]]]
        return {"text": sentence, "code": "weighted-means", "values": values}
    return sentence


def note(sentence: str) -> str:
    """One of a study's notes on how it was read."""
    return _FLAG_IN_NOTE.sub("", sentence)
