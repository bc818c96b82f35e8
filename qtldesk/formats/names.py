"""Names of individuals, markers, traits and chromosomes."""

import re
from collections import Counter

from qtldesk.engine.prose import listing

ID_NAMES = re.compile(
    r"(.*[ _.-])?ids?|(ind|indiv|individual|line|ril|strain|sample|animal|mouse|plant|entry|accession|taxa)"
    r"s?[ _.-]?(id|name|no|nr|number)?|name|genotype",
    re.IGNORECASE,
)
CHROMOSOME_NAMES = re.compile(r"chr|chrom|chromosome|lg|(linkage[ _.-]?)?group", re.IGNORECASE)
MARKER_NAMES = re.compile(r"(marker|mk|snp|locus|loci|rs)s?[ _.#-]?(id|names?)?", re.IGNORECASE)
POSITION_NAMES = re.compile(
    r"((genetic|physical|map)[ _.]?)?(pos|position|location|distance)?[ _.(\[-]*(cm|mb|mbp|bp)?[)\]]?(?<=[a-z)\]])",
    re.IGNORECASE,
)


def unit_of(heading: str) -> str:
    """Of a column of positions."""
    words = heading.casefold()
    return "Mb" if "mb" in words else "bp" if "bp" in words or "physical" in words else "cM"


def loose_name(name: str) -> str:
    """Without the case, punctuation and zeros that spreadsheets and other programs alter."""
    return re.sub(r"[ ._-]+", "_", re.sub(r"^(\d+)[.,]0+$", r"\1", name).casefold()).lstrip("0") or "0"


def made_unique(names: list[str], kind: str, warnings: list[str]) -> list[str]:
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
