"""Finding the columns of sex and of the cross's direction, whatever they are called, from the calls on X.

Males have no heterozygous call there, but both homozygous ones. An F2's females have heterozygous calls and one
kind of homozygote, which kind depending on the direction.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import DIRECTION, SEX, Trait
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.drafts.categories import FEMALE_WORDS, MALE_WORDS

_SEX_NAMES = re.compile(r"sex[eo]?|gender|geschlecht|sesso", re.IGNORECASE)
_UNKNOWN = ("u", "unknown")
#: The share of a group that may contradict it, by slips in the column or in the calls.
_SLIPS = 0.12
_BY_CHANCE = 1e-4

Codes = tuple[float, float]


@dataclass(frozen=True)
class _OnX:
    """By individual: whether it has any call on X, and whether it clearly has each kind."""

    typed: Bools
    has: dict[int, Bools]


def with_sexes(study: Study, options: ReadOptions, warnings: Remarks) -> Study:
    """The study with those columns marked, where their names and codes alone would not make them known."""
    on_x = [chromosome.calls for chromosome in study.chromosomes if chromosome.is_x]
    if not on_x or study.cross.key not in ("bc", "f2"):
        return study
    calls = np.concatenate(on_x)
    typed = np.count_nonzero(calls, axis=0)
    x = _OnX(typed > 0, {kind: (calls == kind).sum(axis=0) > 0.1 * typed for kind in (AA, AB, BB)})
    study = _with_sex(study, x, options, warnings)
    sex = study.column_for(SEX)
    if sex is None and all(x.has[kind].mean() > 0.1 for kind in (AA, AB, BB)):
        text = (
            "The calls on X are those of both sexes, or of both directions of the cross, but no column gives the sex. "
            "A difference between the sexes would show as a false peak on X. Add a column “sex”."
        )
        warnings.append(doubt(text, "columns"))
    if study.cross.key == "f2" and sex is not None and (codes := sex.coded_as or _by_words(sex, usual=True)):
        study = _with_direction(study, x, sex.values == codes[0], options, warnings)
    return study


def _with_sex(study: Study, x: _OnX, options: ReadOptions, warnings: Remarks) -> Study:
    columns = _two_valued(study, "sex", options)
    columns.sort(key=lambda pair: not _SEX_NAMES.fullmatch(pair[0].name))
    by_calls = ((trait, _by_heterozygosity(trait, pair, x)) for trait, pair in columns)
    trait, codes = next(((trait, codes) for trait, codes in by_calls if codes), (None, None))
    reason = "since it agrees with the calls on X"
    if trait is None and (study.column_for(SEX) is None or options.named("sex")):
        by_words = (
            (trait, _by_words(trait, usual=_is_named_sex(trait, options))) for trait in _eligible(study, "sex", options)
        )
        trait, codes = next(((trait, codes) for trait, codes in by_words if codes), (None, None))
        reason = "by its name or its words"
    if trait is None or codes is None:
        for name in options.named("sex"):
            raise InputError(f"“{name}” does not say who is female and who is male. Write female and male, or f and m.")
        return study
    if trait.name.casefold() == SEX and _is_plain(trait, codes):
        return study
    female, male = (_spelling(trait, code) for code in codes)
    text = f"“{trait.name}” was taken as the sex, {reason}"
    if female and male:
        text += f": {female} is female and {male} is male"
    undo = () if trait.name.casefold() == SEX else (((f"{trait.name}=category",), "it is not the sex"),)
    warnings.append(Decision("columns", f"“{trait.name}” is the sex", f"{text}.", undo))
    return _marked(study, trait, SEX, codes)


def _with_direction(study: Study, x: _OnX, females: Bools, options: ReadOptions, warnings: Remarks) -> Study:
    if study.column_for(DIRECTION) is not None and not options.named("direction"):
        return study
    for trait, pair in _two_valued(study, "direction", options):
        for codes in (pair, pair[::-1]):
            forward, reverse = (females & x.typed & (trait.values == code) for code in codes)
            if _lacks(x.has[BB], forward, reverse) and _lacks(x.has[AA], reverse, forward):
                text = f"“{trait.name}” was taken as the direction of the cross, since it agrees with the calls on X."
                undo = (((f"{trait.name}=category",), "it is not the direction"),)
                warnings.append(Decision("columns", f"“{trait.name}” is the direction", text, undo))
                return _marked(study, trait, DIRECTION, (codes[0], codes[1]))
    for name in options.named("direction"):
        raise InputError(f"“{name}” does not agree with the females' calls on X, so it is not the cross's direction.")
    if min(x.has[AA][females].mean(), x.has[BB][females].mean()) > 0.15 if females.any() else False:
        text = (
            "On X the females come from both directions of the cross, but no column says which. Results on X may be "
            "wrong. Add a column “pgm”."
        )
        warnings.append(doubt(text, "columns"))
    return study


def _eligible(study: Study, role: str, options: ReadOptions) -> list[Trait]:
    """The column that the user gave this role, or else all to which the user gave none."""
    stated = options.named(role)
    free = [trait for name, trait in study.traits.items() if name not in options.roles and trait.stands_for is None]
    return [trait for name, trait in study.traits.items() if name in stated] or free


def _two_valued(study: Study, role: str, options: ReadOptions) -> list[tuple[Trait, Codes]]:
    """A third value may be a few individuals' "unknown"."""
    found = []
    for trait in _eligible(study, role, options):
        values, counts = np.unique(trait.values[trait.known], return_counts=True)
        commonest = np.argsort(-counts, kind="stable")[:2]
        if 2 <= len(values) <= 3 and counts[commonest].sum() >= 0.9 * counts.sum():
            found.append((trait, (float(values[commonest[0]]), float(values[commonest[1]]))))
    return found


def _by_heterozygosity(trait: Trait, pair: Codes, x: _OnX) -> Codes | None:
    for female, male in (pair, pair[::-1]):
        females, males = (x.typed & (trait.values == code) for code in (female, male))
        # A trait that a gene on X decides may lack heterozygotes too, but then has only one homozygote.
        if _lacks(x.has[AB], males, females) and min(x.has[AA][males].mean(), x.has[BB][males].mean()) > 0.15:
            return female, male
    return None


def _lacks(has: Bools, group: Bools, others: Bools) -> bool:
    """Whether the group all but lacks something that the others often have, beyond what chance would give."""
    if group.sum() < 4 or others.sum() < 4 or has[group].mean() > _SLIPS or has[others].mean() < 0.3:
        return False
    from scipy.special import bdtr  # slow to load, so it waits until there is a case to judge

    return bool(bdtr(has[group].sum(), group.sum(), has[group | others].mean()) < _BY_CHANCE)


def _is_named_sex(trait: Trait, options: ReadOptions) -> bool:
    return bool(_SEX_NAMES.fullmatch(trait.name)) or trait.name in options.named("sex")


def _by_words(trait: Trait, *, usual: bool) -> Codes | None:
    """From words for female and male. With `usual`, the column is known to be the sex, and may use 0 and 1."""
    if trait.levels is None:
        values: Floats = np.unique(trait.values[trait.known])
        return (0.0, 1.0) if usual and len(values) and set(values.tolist()) <= {0, 1} else None
    words = [level.casefold() for level in trait.levels]
    female = [k for k, word in enumerate(words) if word in FEMALE_WORDS or (usual and word == "0")]
    male = [k for k, word in enumerate(words) if word in MALE_WORDS or (usual and word == "1")]
    is_whole = len(female) + len(male) + sum(word in _UNKNOWN for word in words) == len(words)
    if not is_whole or max(len(female), len(male)) != 1 or not (usual or (female and male)):
        return None
    return float(next(iter(female), -1)), float(next(iter(male), -1))


def _is_plain(trait: Trait, codes: Codes) -> bool:
    """Whether the X chromosome's model would read the column rightly as it stands."""
    female, male = (_spelling(trait, code).casefold() for code in codes)
    rest = {trait.text(k).casefold() for k in np.flatnonzero(trait.known & ~np.isin(trait.values, codes)).tolist()}
    return female in ("0", "f", "female") and male in ("1", "m", "male") and rest <= set(_UNKNOWN)


def _spelling(trait: Trait, code: float) -> str:
    return next((trait.text(k) for k in np.flatnonzero(trait.values == code).tolist()), "")


def _marked(study: Study, trait: Trait, role: str, codes: Codes) -> Study:
    return replace(study, traits={**study.traits, trait.name: replace(trait, stands_for=role, coded_as=codes)})
