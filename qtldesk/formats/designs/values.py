"""What stands after the colon of a statement. The errors here give the cause, and the caller adds the line."""

import math
import re

from qtldesk.engine.analyses.classroom.populations import POPULATIONS
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.crosses import cross_named, is_cross_name
from qtldesk.engine.genetics.crosses.naming import cross_titled
from qtldesk.engine.simulation.plan import PlannedEpistasis, PlannedQtl

# With a decimal point or a decimal comma, and either minus sign.
_NUMBER = r"[-+−]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?"
_QTL = re.compile(rf"(?i)(?:chr(?:omosome)?\.?\s*)?(\d{{1,9}})\s*(?:at|@)\s*({_NUMBER})\s*(?:cM)?(.*)")
_EPISTASIS = re.compile(r"(?i)Q(\d{1,9})\s*(?:x|×|and)\s*Q(\d{1,9})(.*)")
_EFFECT = re.compile(rf"(?i)[\s,;]*([a-z]+)\s*=\s*({_NUMBER})")
# Far beyond any trait's units, and far below where a variance would overflow.
_LARGEST = 1e12
#: The most that the designer's box can hold.
LARGEST_SEED = 2**31 - 1


def number(text: str) -> float:
    if not re.fullmatch(_NUMBER, text, re.IGNORECASE):
        raise InputError(f"“{text}” is not a number.")
    if re.fullmatch(r"[-+−]?[1-9]\d*,\d{3}", text):
        raise InputError(
            f"“{text}” can be read in two ways. Write {text.replace(',', '')} or {text.replace(',', '.')}."
        )
    value = float(text.replace(",", ".").replace("−", "-"))
    if not math.isfinite(value) or abs(value) > _LARGEST:
        raise InputError(f"{text} is too large.")
    return value


def whole_number(text: str) -> int:
    if not re.fullmatch(r"\d{1,18}|\d{1,3}(,\d{3}){1,5}", text):
        raise InputError(f"“{text}” is not a whole number of 0 or more.")
    return int(text.replace(",", ""))


def individuals(text: str) -> int:
    """Such as 150 or "150 lines". Pairs and families are refused, since they are not what is counted."""
    return whole_number(re.sub(r"(?i)\s+(individuals|lines|plants|animals|offspring|progeny|children)$", "", text))


def seed(text: str) -> int:
    value = whole_number(text)
    if value > LARGEST_SEED:
        raise InputError(f"The seed can be at most {LARGEST_SEED}.")
    return value


def centimorgans(text: str) -> float:
    return number(re.sub(r"(?i)\s*cM$", "", text))


def share(text: str) -> float:
    """Such as 20% or 0.2."""
    if text.endswith("%"):
        return round(number(text[:-1].strip()) / 100, 12)
    value = number(text)
    if value >= 1:
        raise InputError(f"A share must be below 1. If you mean per cent, write {text}%.")
    return value


def population(text: str) -> str:
    """Its key, from that or its title."""
    wanted = _plainly(text)
    for key, design in POPULATIONS.items():
        if wanted in (key, _plainly(design.title)):
            return key
    if is_cross_name(text):
        return cross_named(text).name
    if cross := cross_titled(text):
        return cross.name
    titles = listing((design.title for design in POPULATIONS.values()), most=len(POPULATIONS), last="or")
    raise InputError(
        f"“{text}” is not a population that can be simulated. Use {titles}, or a later generation such as F5 or BC2F4."
    )


def _plainly(population: str) -> str:
    """Without what varies between writers, so that "Double-haploid lines" and "doubled haploids" are the same."""
    words = " ".join(population.casefold().replace("-", " ").split())
    return re.sub(r"\bdoubled? haploid(s| lines)?$", "doubled haploids", words)


def marker_positions(text: str) -> tuple[float, ...]:
    words = re.split(r"[,;]?\s+|;", re.sub(r"(?i)\s*cM$", "", text))
    positions = tuple(map(number, words))
    if positions[0] != 0 or list(positions) != sorted(positions):
        raise InputError("The markers’ positions must start at 0 and rise, with spaces between them: 0 12.5 30.")
    return positions


def qtl(text: str) -> PlannedQtl:
    found = _QTL.fullmatch(text)
    if found is None:
        raise InputError(f"“{text}” is not a QTL. Write one as “chr 3 at 42 cM, a = 1”.")
    effects = _effects(found[3], allowed=("a", "d"))
    return PlannedQtl(str(int(found[1])), number(found[2]), a=effects.get("a", 1.0), d=effects.get("d", 0.0))


def epistasis(text: str) -> PlannedEpistasis:
    found = _EPISTASIS.fullmatch(text)
    effects = _effects(found[3], allowed=("aa",)) if found else {}
    if found is None or not effects:
        raise InputError(f"“{text}” is not an interaction. Write one as “Q1 x Q2, aa = 2”.")
    return PlannedEpistasis(int(found[1]) - 1, int(found[2]) - 1, effects["aa"])


def _effects(text: str, allowed: tuple[str, ...]) -> dict[str, float]:
    """From such as ", a = 1, d = 0.5"."""
    if rest := _EFFECT.sub("", text).strip(" ,;."):
        raise InputError(f"“{rest}” is not an effect. Write one as “{allowed[0]} = 1”.")
    effects: dict[str, float] = {}
    for letters, size in _EFFECT.findall(text):
        name = letters.lower()
        if name not in allowed:
            raise InputError(f"The effect here must be {listing(allowed, last='or')}, not “{letters}”.")
        if name in effects:
            raise InputError(f"The effect {name} is given twice.")
        effects[name] = number(size)
    return effects
