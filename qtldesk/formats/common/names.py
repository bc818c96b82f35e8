"""Names of individuals, markers, traits and chromosomes."""

import re
from collections import Counter
from functools import lru_cache
from itertools import pairwise

from qtldesk.engine.core.prose import listing
from qtldesk.formats.common.remarks import Remarks

ID_NAMES = re.compile(
    r"(.*[ _.-])?ids?|(ind|indiv|individual|line|ril|strain|sample|animal|mouse|plant|entry|accession|taxa)"
    r"s?[ _.-]?(id|name|no|nr|number)?|name|genotype",
    re.IGNORECASE,
)
CHROMOSOME_NAMES = re.compile(
    r"#?(chr|chrom|chromosome|lg|(linkage[ _.-]?)?group)([ _.-]?(id|no|name))?", re.IGNORECASE
)
MARKER_NAMES = re.compile(r"(marker|mk|snp|locus|loci|rs)s?[ _.#-]?(id|names?)?", re.IGNORECASE)
POSITION_NAMES = re.compile(
    r"((genetic|physical|map)[ _.]?)?(pos|position|location|distance)?[ _.(\[-]*(cm|mb|mbp|bp)?[)\]]?(?<=[a-z)\]])",
    re.IGNORECASE,
)

#: Where each value stands for a run of rows, at most this share of the cells is written, and at least this share
#: of those has an empty cell below it. Otherwise the gaps are just missing values.
_MOST_WRITTEN = 0.6
_LEAST_FOLLOWED = 0.7


def unit_of(heading: str) -> str:
    """The unit that the heading of a column of positions names: cM, Mb or bp."""
    words = heading.casefold()
    if re.search(r"mbp?(?![a-z])|megabase", words):
        return "Mb"
    if re.search(r"bp(?![a-z])|physical|base ?pair", words):
        return "bp"
    return "cM"


def column_name(headings: list[str], index: int) -> str:
    """A column's heading, or else a name made from its place."""
    return headings[index] or f"column {index + 1}"


@lru_cache(maxsize=2**12)
def chromosome_key(name: str) -> str:
    """The same for 1, 01, 1.0 and Chr 1."""
    bare = re.sub(r"^(chromosome|chrom|chr)[ _.-]*(?=.)", "", name.casefold())
    bare = re.sub(r"^(\d+)[.,]0+$", r"\1", bare)
    return re.sub(r"^([a-z]*)[ _]*0*(?=\d)", r"\1", bare)


def filled_down(cells: list[str]) -> list[str] | None:
    """Each value copied into the empty cells below it, if the column is kept in that way; or else None.

    A sheet with merged cells looks so once it has been saved as text.
    """
    written = [cell for cell in cells if cell]
    if not written or not cells[0] or len(set(written)) < len(written):
        return None
    followed_by_a_gap = sum(bool(above) and not below for above, below in pairwise(cells))
    if len(written) > _MOST_WRITTEN * len(cells) or followed_by_a_gap < _LEAST_FOLLOWED * len(written):
        return None
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def loose_name(name: str) -> str:
    """Without the case, punctuation and zeros that spreadsheets and other programs alter."""
    whole = re.sub(r"^(\d+)[.,]0+$", r"\1", name)
    return re.sub(r"[ ._-]+", "_", whole.casefold()).lstrip("0") or "0"


def made_unique(names: list[str], kind: str, warnings: Remarks) -> list[str]:
    """A repeated name gets “ (2)”, “ (3)” and so on."""
    taken = set(names)
    if len(taken) == len(names):
        return names
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            name = f"{name} ({seen[name]})"
            taken.add(name)
        unique.append(name)
    repeated = [name for name, times in seen.items() if times > 1]
    warnings.append(
        f"More than one {kind} is named {listing((f'“{name}”' for name in repeated), most=4)}. All are kept, "
        f"the later ones as “{repeated[0]} (2)” and so on."
    )
    return unique


def in_natural_order(names: list[str]) -> list[str]:
    """Chromosomes by their numbers, with X and the like last. Names without numbers keep the file's order."""
    numbered = [name for name in names if re.search(r"[0-9]", name)]
    if len(numbered) < len(names) / 2:
        return names

    def key(name: str) -> list[tuple[int, int, str]]:
        parts = re.findall(r"[0-9]{1,9}|[^0-9]+", name.casefold())
        return [(0, int(part), "") if part[0] in "0123456789" else (1, 0, part) for part in parts]

    return sorted(numbered, key=key) + [name for name in names if name not in set(numbered)]
