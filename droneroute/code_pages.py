"""Guesses the legacy code page of a file.

A stop list is mostly digits, with a few short names. That is too little text for
charset-normalizer or chardet, which misread many short Western European and Japanese lists.
So each code page is scored by whether the decoded words are spelt as in a single language.
"""

# ruff: noqa: RUF001
import re
import unicodedata
from collections.abc import Callable

from charset_normalizer import from_bytes

CODE_PAGES = {
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1254": "Turkish (cp1254)",
    "cp1257": "Baltic (cp1257)",
    "iso8859_2": "Central European (iso8859_2)",
    "mac_roman": "Western European, Mac (mac_roman)",
    "cp850": "Western European, DOS (cp850)",
    "cp932": "Japanese (cp932)",
    "cp949": "Korean (cp949)",
    "gb18030": "Simplified Chinese (gb18030)",
    "euc_jp": "Japanese (euc_jp)",
    "cp950": "Traditional Chinese (cp950)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1255": "Hebrew (cp1255)",
    "cp1256": "Arabic (cp1256)",
    "koi8_r": "Cyrillic (koi8_r)",
    "cp866": "Cyrillic, DOS (cp866)",
    "cp874": "Thai (cp874)",
}
"""Where two read equally well, the earlier is taken."""

_WESTERN = ("äöüßé", "áéíóúüñ", "àâçéèêëîïôùûüœ", "áàâãçéêíóôõú", "àèéìòù", "åäöšé", "æøåé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľĺňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_LATIN_ALPHABETS = {
    "cp1252": (*_WESTERN, "àçèéíïòóúü", "áðéíóúæö", "õäöüšž"),
    "cp1250": _CENTRAL,
    "cp1254": ("çğıöşüâİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "iso8859_2": _CENTRAL,
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_COMMONEST_LETTERS = {
    "cp1251": "оаеинтрслвкмдпуяі",
    "koi8_r": "оаеинтрслвкмдпуя",
    "cp866": "оаеинтрслвкмдпуя",
    "cp1253": "αάοόιίεέτνηήσςρκπμλυ",
    "cp1255": "יוהלארתבמשנםעדקח",
    "cp1256": "اليمونرتبةدعسفهكق",
    "cp874": "านรอกเงมยลวดทสตะปบคหพิีัู่้",
}
# Each double-byte standard puts its everyday characters in a block of their own.
_EVERYDAY_CODES = {
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "cp949": ((0xA1A1, 0xA1FE), (0xB0A1, 0xC8FE)),
    "euc_jp": ((0xA1A1, 0xA5F6), (0xB0A1, 0xCFD3)),
    "gb18030": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp950": ((0xA140, 0xA2CE), (0xA440, 0xC67E)),
}
_KOREAN = (
    "가간강거경계고공과관광교구국군금기김나남내노다단당대도동등라로리마만명모목무문물미민박방배"
    "병보복본봉부북사산삼상서석선성세센소송수스시식신아안야약양어업에여역연영오용우운울원위유은"
    "의이인일자장재전점정제조종주중지진창천청초최충치타터트파평포하학한항해행현호화회"
)
_SIGNS = "°ºª€£§«»–—‘’“”„…´·×½¼²³®©™№\xa0"
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_SAMPLE_LINES = 200
_CLOSE_ENOUGH = 0.04


def likeliest_code_page(data: bytes) -> str | None:
    """The page in which the lines that are not ASCII read best; None if none can read them."""
    lines = [line[:2000] for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    scores = {}
    for page in CODE_PAGES:
        try:
            data.decode(page)
        except UnicodeDecodeError:
            continue
        words = [
            word for word in _WORD.findall(sample.decode(page, "ignore")) if not word.isascii()
        ]
        scores[page] = _score(words, page)
    if not scores:
        return None
    best = max(scores.values())
    tied = [page for page, score in scores.items() if score >= best - _CLOSE_ENOUGH]
    if len(tied) == 1 or tied[0] in _LATIN_ALPHABETS:
        return tied[0]
    match = from_bytes(sample, cp_isolation=tied, preemptive_behaviour=False).best()
    return match.encoding if match and match.coherence and match.encoding in tied else tied[0]


def _score(words: list[str], page: str) -> float:
    """From 0 to 1: how much of the text is spelt as a language of this page would spell it."""
    if page in _LATIN_ALPHABETS:
        alphabets = [set(letters + letters.upper() + _SIGNS) for letters in _LATIN_ALPHABETS[page]]
        one_language = max(_share(words, _is_latin_word, a.__contains__) for a in alphabets)
        any_language = _share(words, _is_latin_word, set().union(*alphabets).__contains__)
        return 0.3 * one_language + 0.7 * any_language
    if page in _EVERYDAY_CODES:
        score = _share(words, _is_double_byte_word, lambda letter: _is_everyday(letter, page))
        # Half of Chinese also reads as Hangul, but as syllables that Korean seldom uses.
        is_odd_korean = page == "cp949" and _share(words, bool, _KOREAN.__contains__) < 0.3
        return score * 0.9 if is_odd_korean else score
    common = _COMMONEST_LETTERS[page] + _SIGNS
    # These letters make up about four fifths of real text.
    return min(0.99, _share(words, _is_one_script, lambda letter: letter.lower() in common) / 0.8)


def _share(words: list[str], is_word: Callable[[str], bool], fits: Callable[[str], bool]) -> float:
    letters = [(c, valid) for w in words for valid in [is_word(w)] for c in w if not c.isascii()]
    return sum(valid and fits(letter) for letter, valid in letters) / max(1, len(letters))


def _is_cased_as_a_word(word: str) -> bool:
    parts = re.split(f"[{_SIGNS}]", word.replace("ß", ""))
    return all(part[1:] == part[1:].lower() or part == part.upper() for part in parts)


def _is_latin_word(word: str) -> bool:
    letters = [letter for letter in word if letter not in _SIGNS]
    accented = sum(not letter.isascii() for letter in letters)
    mostly_accented = accented >= 2 and accented > 0.76 * len(letters)
    sign_inside = re.search(f"[^{_SIGNS}][ºª€£§«»‘“”„…×½¼²³®©™][a-z]|^[ºª…×²³®©™][a-z]", word)
    return not mostly_accented and not sign_inside and _is_cased_as_a_word(word)


def _is_one_script(word: str) -> bool:
    has_latin = any(letter.isascii() for letter in word)
    return not has_latin and not re.search(r"[ςםןץףך]\w", word) and _is_cased_as_a_word(word)


def _is_double_byte_word(word: str) -> bool:
    # An accented letter and its neighbour also make one valid character, amid Latin letters.
    return sum(not letter.isascii() for letter in word) >= 2 and not re.search("[a-z]", word)


def _is_everyday(letter: str, page: str) -> bool:
    code = int.from_bytes(letter.encode(page, "ignore"))
    in_block = any(first <= code <= last for first, last in _EVERYDAY_CODES[page])
    low_trail = page in ("cp949", "gb18030") and code & 0xFF < 0xA1
    return in_block and not low_trail and unicodedata.category(letter) != "Co"
