"""Telling which legacy code page a file that is not Unicode was saved in."""

import re
from collections.abc import Sequence
from contextlib import suppress

_LATIN = ["cp1252", "cp1250", "mac_roman", "cp850"]
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]
# These are too like the others to be told by statistics, but a header that the user names can prove them.
_RARE = ["cp1254", "cp1257", "cp874", "euc_jp", "cp866"]
_COMMON_HEADERS = ["緯度", "纬度", "위도", "широта"]  # "latitude"
_WORD_BYTES = re.compile(rb"[@-\xff]+")
_SAMPLE_BYTES = 200_000

# What text looks like in the wrong code page: a symbol inside a word, a capital after a small letter,
# or a run of accented letters.
_GARBLED = re.compile(
    r"[\ufffd\x80-\x9f¤¦¨¬¯¸ƒˆ˜†‡‰Ÿ\u2500-\u25ff]|(?<=[A-Za-z])[^\x00-\x7fÀ-ž’´–—·\xa0](?=[A-Za-z])"
    r"|(?<=[a-z])[À-ÖØ-ÞŠŒŽ]|(?<=\b[A-Z])[À-ÖØ-ÞŠŒŽ](?=[a-z])|[^\x00-\x7f]{4}"
)


def guess_code_page(data: bytes, known_words: Sequence[str] = ()) -> str:
    """`known_words` are expected in the file, so a code page in which they all appear is preferred."""
    guess = _likeliest_code_page(data)
    start, starts = data[:_SAMPLE_BYTES].rpartition(b"\n")[0], {}
    for page in [guess, *_LATIN, *_OTHERS, *_RARE]:
        with suppress(UnicodeDecodeError):
            starts[page] = start.decode(page).casefold()
    named = [word.casefold() for word in known_words if not word.isascii()]
    for words in filter(None, [named, *([word] for word in _COMMON_HEADERS)]):
        for page, text in starts.items():
            if all(word in text for word in words):
                return page
    return guess


def _likeliest_code_page(data: bytes) -> str:
    """Statistical detection is unreliable for a few names, so a Latin page that reads well comes first."""
    words = [word for word in _WORD_BYTES.findall(data[:_SAMPLE_BYTES]) if not word.isascii()]
    sample = b" ".join(words)
    flaws = {page: len(_GARBLED.findall(sample.decode(page, "replace"))) for page in _LATIN}
    best = min(_LATIN, key=flaws.__getitem__)
    if 2 * sum(byte > 127 for byte in sample) <= len(sample) or not flaws[best]:
        return best

    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    match = from_bytes(sample, cp_isolation=_OTHERS).best()
    return match.encoding if match else best
