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
_NEVER_START_A_WORD = "²³©®§½¼¾£‰"
_JOIN_WORDS = "’×·–\N{NO-BREAK SPACE}"
_SEPARATORS = rb"[,;\t\r\n]"


def telling_cells(data: bytes) -> list[bytes]:
    """The first few hundred cells that hold bytes beyond ASCII, each cut to some 70 bytes."""
    cells = []
    for match in islice(re.finditer(rb"[\x80-\xff][^,;\t\r\n]{0,40}", data), 300):
        with_its_start = data[max(match.start() - 30, 0) : match.end()]
        cells.append(re.split(_SEPARATORS, with_its_start)[-1])
    return list(dict.fromkeys(cells))


def likely_code_pages(cells: list[bytes]) -> list[str]:
    """The best first, then others that would spell the cells differently."""
    sample = b" ".join(cells)
    ranked = sorted(LATIN_PAGES, key=lambda page: _oddness(sample.decode(page, "replace")))
    # Latin alphabets put accents among plain letters. Other scripts fill whole words.
    words = re.findall(rb"[A-Za-z\x80-\xff]+", sample)
    fills_words = any(re.search(rb"[\x80-\xff]{3}", word) for word in words)
    if fills_words and _oddness(sample.decode(ranked[0], "replace")):
        from charset_normalizer import from_bytes

        guesses = from_bytes(sample * 4, cp_isolation=list(OTHER_PAGES))
        ranked = [*(guess.encoding for guess in islice(guesses, 2)), *ranked]
    by_spelling: dict[str, str] = {}
    for page in ranked:
        by_spelling.setdefault(sample.decode(page, "replace"), page)
    return list(by_spelling.values())


def _oddness(text: str) -> int:
    """0 for text that someone could have written. A misplaced character counts 2, and a foreign letter 1."""
    in_context = zip(f" {text}", text, f"{text[1:]} ", strict=False)
    misplaced = sum(_is_misplaced(before, character, after) for before, character, after in in_context)
    accented = {c.lower()[0] for c in text if not c.isascii() and c.isalpha() and c not in _SYMBOLS}
    accented.discard("i")  # from the Turkish capital with a dot
    foreign = min(len(accented - set(alphabet)) for alphabet in _ALPHABETS)
    return 2 * misplaced + foreign


def _is_misplaced(before: str, character: str, after: str) -> bool:
    if character.isascii():
        return False
    if character in _SYMBOLS:
        is_in_a_word = after.isalpha() and (before.isalpha() or character in _NEVER_START_A_WORD)
        return is_in_a_word and character not in _JOIN_WORDS
    is_letter = unicodedata.category(character).startswith("L")
    return not is_letter or (character.isupper() and before.islower())
