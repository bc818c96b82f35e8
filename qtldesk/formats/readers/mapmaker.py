"""MAPMAKER's .raw file, and the map in its saved state."""

import re

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.cartographer import in_centimorgans
from qtldesk.formats.readers.tokens import Tokens, check_count, content_lines, count, cumulative, even_table
from qtldesk.formats.text.source import Source

_CROSSES = {"f2 intercross": "f2", "f2 backcross": "bc", "f3 self": "f3", "ri self": "riself", "ri sib": "risib"}
_CODES = {"A": AA, "H": AB, "B": BB, "C": NOT_AA, "D": NOT_BB, "-": MISSING}


def read_raw(source: Source, options: ReadOptions) -> Draft:
    name, lines = source.name, content_lines(source.text, r"^\s*#.*")
    population = " ".join(lines[0][1].lower().split()[2:4])
    if population not in _CROSSES and options.cross is None:
        raise unmodelled(name, population)
    entries: list[tuple[int, str, list[str]]] = []
    head: list[str] = []
    for line, text in lines[1:]:
        if text.startswith("*"):
            title, *rest = text[1:].split() or [""]
            entries.append((line, title, rest))
        else:
            (entries[-1][2] if entries else head).extend(text.split())
    if len(head) < 3:
        raise InputError(f"{name}: the second line should count the individuals, markers and traits.")
    size, marker_count, trait_count = (count(name, lines[1][0], word, "a count") for word in head[:3])
    coding = _coding(head[3:])
    warnings: Remarks = []
    formulas = [title.split("=")[0] for _, title, rest in entries if "=" in title or "".join(rest[:1]).startswith("=")]
    if formulas:
        warnings.append(f"Left out the traits that {name} defines by a formula: {', '.join(formulas)}.")
    entries = [entry for entry in entries if entry[1].split("=")[0] not in formulas]

    # The header's count settles doubtful entries, such as a trait of single digits; plain ones speak for themselves.
    def is_marker(index: int, words: list[str]) -> bool:
        known = sum(coding.call(letter) is not None for letter in "".join(words)) / max(len("".join(words)), 1)
        return known > 0.5 if index < marker_count else known == 1 and any(map(str.isalpha, "".join(words)))

    split = next((k for k, (_, _, words) in enumerate(entries) if not is_marker(k, words)), len(entries))
    markers, traits = entries[:split], entries[split:]
    if not markers:
        raise InputError(f"{name} holds no markers whose codes are MAPMAKER's.")
    rows = [(line, list("".join(words))) for line, _, words in markers]
    if len({len(row) for _, row in rows}) == 1:
        check_count(name, "individuals", size, len(rows[0][1]), warnings)
        size = len(rows[0][1])
    check_count(name, "markers", marker_count, len(markers), warnings)
    if trait_count != len(traits) + len(formulas):
        check_count(name, "traits", trait_count, len(traits), warnings)
    marker_names, trait_names = ([title for _, title, _ in part] for part in (markers, traits))
    calls = even_table(name, rows, marker_names, size, "marker")
    draft = Draft(
        format="MAPMAKER",
        name=name,
        markers=marker_names,
        calls=calls,
        coding=coding,
        cross=_CROSSES.get(population),
        warnings=warnings,
        roles=[("call", calls)],
    )
    if traits:
        values = even_table(name, [(line, words) for line, _, words in traits], trait_names, size, "trait").turn()
        draft.traits = [TraitDraft(name=name, names=trait_names, values=values, roles=[("trait", values)])]
    return draft


def _coding(words: list[str]) -> Coding:
    """After the counts may come “case”, and “symbols” with pairs such as 1=A."""
    case_matters = "case" in map(str.lower, words)
    calls = dict(_CODES)
    for own, standard in re.findall(r"(\S)\s*=\s*(\S)", " ".join(words)):
        if standard.upper() in _CODES:
            calls[own if case_matters else own.upper()] = _CODES[standard.upper()]
    return Coding(calls, case_matters=case_matters)


def read_maps(source: Source, options: ReadOptions) -> MapDraft:
    name = source.name
    tokens = Tokens(name, content_lines(source.text, r"^\s*#.*"))
    tokens.until(lambda word: word == "*OrderInfo:")
    order = tokens.until(lambda word: word in ("*Classes:", "*Chromosomes:"))
    names = [word[1:] for word in order.words if word.startswith("*")]
    if tokens.words[tokens.at - 1] != "*Chromosomes:":
        tokens.until(lambda word: word == "*Chromosomes:")
    kosambi = re.search(r"\*MapFunc:\s*1\b", source.text)
    found = MapDraft(
        name=name, markers=[], chromosomes=[], positions=None, function="kosambi" if kosambi else "haldane"
    )
    positions = []
    for _ in range(tokens.count("the number of chromosomes")):
        line, title = tokens.line, tokens.word("the chromosomes").lstrip("*")
        size = tokens.count(f"the number of markers on {title}")
        while tokens and tokens.line == line:
            tokens.word("the chromosomes")
        index = [tokens.count(f"a marker's number on {title}") for _ in range(size)]
        fractions = [tokens.number(f"a recombination fraction on {title}") for _ in range(size - 1)]
        while tokens and not tokens.peek().startswith("*"):
            tokens.word("the chromosomes")
        if max(index, default=0) >= len(names):
            raise InputError(f"{name}, line {line}: {title} has a marker number beyond the list of markers.")
        if size:
            label = re.sub(r"(?i)^chr(?=\d+$|x$)", "", title)
            found.markers += [names[k] for k in index]
            found.chromosomes += [label.upper() if label == "x" else label] * size
            positions.append(cumulative(in_centimorgans(name, fractions, "r", found.function or "haldane")))
    if not positions:
        raise InputError(f"{name} holds no map: no chromosomes were saved in it. Open the .raw file on its own.")
    found.positions = np.concatenate(positions)
    return found
