"""Which code page a text is in, when it is not Unicode and does not say."""

import re
import unicodedata
from itertools import islice

#: The likeliest first.
LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "mac_roman", "cp1257")
OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5", "cp874")

#: The accented letters of some languages. Text in the right code page keeps to one of these sets. Icelandic is
#: absent because its own letters are the bytes of Turkish ones, which are far more often meant.
_ALPHABETS = (
    "äöüß",  # German
    "àâæçèéêëîïôœùûüÿ",  # French
    "áéíñóúüºª",  # Spanish
    "àáâãçéêíóôõúºª",  # Portuguese
    "àèéìòóù",  # Italian
    "åäæéöø",  # Scandinavian
    "ąćęłńóśźż",  # Polish
    "áäčďéěíĺľňóôřŕšťúůýž",  # Czech and Slovak
    "áéíóöőúüű",  # Hungarian
    "ăâîşţ",  # Romanian
    "čćđšž",  # Croatian and Slovene
    "âçğ\N{LATIN SMALL LETTER DOTLESS I}îöşüû",  # Turkish
    "ąčęėįšųūžāēģīķļņõ",  # Baltic
)
_SYMBOLS = "°µ²³±×·–—’\N{LEFT SINGLE QUOTATION MARK}“”€£‰©®§½¼¾\N{NO-BREAK SPACE}"
_SEPARATORS = rb"[,;\t\r\n]"


def telling_cells(data: bytes) -> list[bytes]:
    """The first few hundred cells that hold bytes beyond ASCII, each cut to some 70 bytes."""
    stretches = islice(re.finditer(rb"[\x80-\xff][^,;\t\r\n]{0,40}", data), 300)
    cells = (re.split(_SEPARATORS, data[max(match.start() - 30, 0) : match.end()])[-1] for match in stretches)
    return list(dict.fromkeys(cells))


def likely_code_pages(cells: list[bytes]) -> list[str]:
    """The best first, then others that would spell the cells differently."""
    sample = b" ".join(cells)
    ranked = sorted(LATIN_PAGES, key=lambda page: _oddness(sample.decode(page, "replace")))
    # Latin alphabets put accents among plain letters. Other scripts fill whole words.
    words = re.findall(rb"[A-Za-z\x80-\xff]+", sample)
    if any(re.search(rb"[\x80-\xff]{3}", word) for word in words) and _oddness(sample.decode(ranked[0], "replace")):
        from charset_normalizer import from_bytes

        guesses = from_bytes(sample * 4, cp_isolation=list(OTHER_PAGES))
        ranked = [*(guess.encoding for guess in islice(guesses, 2)), *ranked]
    by_spelling: dict[str, str] = {}
    for page in ranked:
        by_spelling.setdefault(sample.decode(page, "replace"), page)
    return list(by_spelling.values())


def _oddness(text: str) -> float:
    """0 for text that someone could have written."""
    oddness = 0.0
    for before, character, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if character.isascii():
            continue
        if character in _SYMBOLS:
            is_in_a_word = after.isalpha() and (before.isalpha() or character in "²³©®§½¼¾£‰")
            oddness += 2 * (is_in_a_word and character not in "’×·–\N{NO-BREAK SPACE}")
        elif not unicodedata.category(character).startswith("L") or (character.isupper() and before.islower()):
            oddness += 2
    letters = {c.lower()[0] for c in text if not c.isascii() and c.isalpha() and c not in _SYMBOLS} - {"i"}
    return oddness + min(len(letters - set(alphabet)) for alphabet in _ALPHABETS)
