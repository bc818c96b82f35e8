"""Finding the columns of sex and of the cross's direction, whatever they are called, from the calls on X.

Males have no heterozygous call there, but both homozygous ones. An F2's females have heterozygous calls and one
kind of homozygote, which kind depending on the direction.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import DIRECTION, SEX, Trait
from qtldesk.engine.genetics.crosses import AA, AB, BB, Cross
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.drafts.categories import FEMALE_WORDS, MALE_WORDS

_SEX_NAMES = re.compile(r"sex[eo]?|gender|geschlecht|sesso", re.IGNORECASE)
_UNKNOWN = ("u", "unknown")
#: The share of a group that may contradict it, by slips in the column or in the calls.
_SLIPS = 0.12
_BY_CHANCE = 1e-4
_LEAST_IN_GROUP = 4
#: A group plainly has a kind of call if more than this share of its members do.
_MANY = 0.15

#: A column's values for female and male, or for the forward and the reverse direction.
Codes = tuple[float, float]


@dataclass(frozen=True)
class _OnX:
    """By individual: whether it has any call on X, and whether it clearly has each kind."""

    typed: Bools
    has: dict[int, Bools]

    @classmethod
    def of(cls, calls: Calls) -> "_OnX":
        typed = np.count_nonzero(calls, axis=0)
        return cls(typed > 0, {kind: (calls == kind).sum(axis=0) > 0.1 * typed for kind in (AA, AB, BB)})

    def has_both_homozygotes(self, group: Bools) -> bool:
        return bool(group.any() and min(self.has[AA][group].mean(), self.has[BB][group].mean()) > _MANY)


def with_sexes(study: Study, cross: Cross, options: ReadOptions, warnings: Remarks) -> Study:
    """The study with those columns marked, where their names and codes alone would not make them known."""
    on_x = [chromosome.calls for chromosome in study.chromosomes if chromosome.is_x]
    if not on_x or not cross.has_hemizygous_males:
        return study
    # A four-way cross's calls are not AA, AB and BB, so there only a column's words can show the sex.
    x = _OnX.of(np.concatenate(on_x) * cross.is_biallelic)
    study = _with_sex(study, x, options, warnings)
    sex = study.column_for(SEX)
    if sex is None and all(x.has[kind].mean() > 0.1 for kind in (AA, AB, BB)):
        text = (
            "The calls on X are those of both sexes, or of both directions of the cross, but no column gives the sex. "
            "A difference between the sexes would show as a false peak on X. Add a column “sex”."
        )
        warnings.append(doubt(text, "columns"))
    calls_show_direction = any(group.direction is not None for group in cross.x_groups) and all(
        len(group.cross.bits) == 2 for group in cross.x_groups
    )
    if calls_show_direction and sex is not None and (codes := sex.coded_as or _by_words(sex, is_the_sex=True)):
        female, _ = codes
        study = _with_direction(study, x, sex.values == female, options, warnings)
    return study


def with_sexes_of_families(study: Study, options: ReadOptions, warnings: Remarks) -> Study:
    """The same for several lines, by the calls of those families whose females can be heterozygous."""
    on_x = [chromosome.calls for chromosome in study.chromosomes if chromosome.is_x]
    with_males = [group for group in study.population.crosses(study.all_rows) if group.cross.has_hemizygous_males]
    if not on_x or not with_males:
        return study
    shows_sex = np.zeros(len(study.individuals), dtype=bool)
    for _, cross, rows in with_males:
        shows_sex[rows] = cross.is_biallelic and AB in cross.bits
    return _with_sex(study, _OnX.of(np.concatenate(on_x) * shows_sex), options, warnings)


def _with_sex(study: Study, x: _OnX, options: ReadOptions, warnings: Remarks) -> Study:
    found = _sex_by_calls(study, x, options)
    reason = "since it agrees with the calls on X"
    if found is None and (study.column_for(SEX) is None or options.named("sex")):
        found = _sex_by_words(study, options)
        reason = "by its name or its words"
    if found is None:
        for name in options.named("sex"):
            raise InputError(f"“{name}” does not say who is female and who is male. Write female and male, or f and m.")
        return study
    trait, codes = found
    if trait.name.casefold() == SEX and _is_plain(trait, codes):
        return study
    female, male = (_spelling(trait, code) for code in codes)
    text = f"“{trait.name}” was taken as the sex, {reason}"
    if female and male:
        text += f": {female} is female and {male} is male"
    undo = () if trait.name.casefold() == SEX else (((f"{trait.name}=category",), "it is not the sex"),)
    warnings.append(Decision("columns", f"“{trait.name}” is the sex", f"{text}.", undo))
    return _marked(study, trait, SEX, codes)


def _sex_by_calls(study: Study, x: _OnX, options: ReadOptions) -> tuple[Trait, Codes] | None:
    """Columns that are named like the sex are tried first."""
    columns = sorted(_two_valued(study, "sex", options), key=lambda column: not _SEX_NAMES.fullmatch(column[0].name))
    for trait, values in columns:
        if codes := _by_heterozygosity(trait, values, x):
            return trait, codes
    return None


def _sex_by_words(study: Study, options: ReadOptions) -> tuple[Trait, Codes] | None:
    for trait in _eligible(study, "sex", options):
        is_named_so = bool(_SEX_NAMES.fullmatch(trait.name)) or trait.name in options.named("sex")
        if codes := _by_words(trait, is_the_sex=is_named_so):
            return trait, codes
    return None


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
                return _marked(study, trait, DIRECTION, codes)
    for name in options.named("direction"):
        raise InputError(f"“{name}” does not agree with the females' calls on X, so it is not the cross's direction.")
    if x.has_both_homozygotes(females):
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
        if _lacks(x.has[AB], males, females) and x.has_both_homozygotes(males):
            return female, male
    return None


def _lacks(has: Bools, group: Bools, others: Bools) -> bool:
    """Whether the group all but lacks something that the others often have, beyond what chance would give."""
    if min(group.sum(), others.sum()) < _LEAST_IN_GROUP:
        return False
    if has[group].mean() > _SLIPS or has[others].mean() < 0.3:
        return False
    from scipy.special import bdtr  # slow to load, so it waits until there is a case to judge

    # The binomial chance of so few in the group, at the rate of both groups together.
    return bool(bdtr(has[group].sum(), group.sum(), has[group | others].mean()) < _BY_CHANCE)


def _by_words(trait: Trait, *, is_the_sex: bool) -> Codes | None:
    """From words for female and male. A column that is known to be the sex may use 0 and 1, and may have one sex."""
    if trait.levels is None:
        values = set(trait.values[trait.known].tolist())
        return (0.0, 1.0) if is_the_sex and values and values <= {0, 1} else None
    words = [level.casefold() for level in trait.levels]
    female = [k for k, word in enumerate(words) if word in FEMALE_WORDS or (is_the_sex and word == "0")]
    male = [k for k, word in enumerate(words) if word in MALE_WORDS or (is_the_sex and word == "1")]
    has_other_words = len(female) + len(male) + sum(word in _UNKNOWN for word in words) < len(words)
    if has_other_words or max(len(female), len(male)) != 1:
        return None
    if not is_the_sex and not (female and male):
        return None
    nobody = -1  # no level has this number
    return float(female[0] if female else nobody), float(male[0] if male else nobody)


def _is_plain(trait: Trait, codes: Codes) -> bool:
    """Whether the X chromosome's model would read the column rightly as it stands."""
    female, male = (_spelling(trait, code).casefold() for code in codes)
    rest = {trait.text(k).casefold() for k in np.flatnonzero(trait.known & ~np.isin(trait.values, codes)).tolist()}
    return female in ("0", "f", "female") and male in ("1", "m", "male") and rest <= set(_UNKNOWN)


def _spelling(trait: Trait, code: float) -> str:
    return next((trait.text(k) for k in np.flatnonzero(trait.values == code).tolist()), "")


def _marked(study: Study, trait: Trait, role: str, codes: Codes) -> Study:
    return replace(study, traits={**study.traits, trait.name: replace(trait, stands_for=role, coded_as=codes)})
