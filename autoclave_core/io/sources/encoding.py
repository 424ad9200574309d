"""Which encoding a text file is in."""

import codecs
import re
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.io.schema.words import STEP_KINDS, WEEKDAYS, folded
from autoclave_core.messages import Message

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"),
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
_CODE_PAGES = {"gb18030": "GB18030", "cp950": "Big5", "cp1252": "Windows-1252"}
_RARER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp932", "cp949"]
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_SAMPLE = 2000  # runs of foreign characters that are judged
_OUR_WORDS = {
    word
    for word in (
        *(name for table in (SETTINGS, *TABLES.values()) for column in table.columns for name in column.other_names),
        *STEP_KINDS.meanings,
        *WEEKDAYS.meanings,
    )
    if len(word) > 1 and not word.isascii()
}


class Decoded(NamedTuple):
    text: str
    encoding: str
    unsure_of: str | None = None  # a sample to show, where nothing in the file confirms the encoding

    @property
    def doubts(self) -> list[tuple[Message, Message]]:
        """The warning that a guessed encoding calls for, with its fix."""
        if not self.unsure_of:
            return []
        problem = Message("read.encoding_guessed", encoding=self.encoding, sample=quoted(self.unsure_of))
        return [(problem, Message("read.if_wrong_save_utf8"))]


def decode(data: bytes) -> Decoded:
    for mark, codec, name in _MARKS:
        if data.startswith(mark):
            return Decoded(_strictly(data, codec, name), name)
    head = data[:400]
    if head.count(0) > len(head) / 8:
        codec = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        return Decoded(_strictly(data, codec, "UTF-16"), "UTF-16")
    with suppress(UnicodeDecodeError):
        return Decoded(data.decode("utf-8"), "UTF-8")
    foreign = "".join(_runs(data.decode("utf-8", "replace")))
    if foreign.count("\ufffd") < len(foreign) / 3:  # UTF-8 with a damaged spot
        _strictly(data, "utf-8", "UTF-8")
    return _by_code_page(data)


def _strictly(data: bytes, codec: str, name: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise CellError(Message("read.bad_bytes", encoding=name, row=line), Message("read.save_utf8")) from None


def _runs(text: str) -> list[str]:
    return [match[0] for match in islice(_FOREIGN.finditer(text), _SAMPLE)]


def _by_code_page(data: bytes) -> Decoded:
    """Most bytes make some text in each code page, so take the one whose text is the most ordinary."""
    texts = {}
    for codec in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            texts[codec] = data.decode(codec)
    runs = {codec: _runs(text) for codec, text in texts.items()}
    for codec in texts:
        if any(folded(run).partition("(")[0] in _OUR_WORDS for run in runs[codec]):
            return Decoded(texts[codec], _CODE_PAGES[codec])
    scores = {codec: _as_western(texts[codec]) if codec == "cp1252" else _as_chinese(runs[codec]) for codec in texts}
    best = max(scores, key=lambda codec: scores[codec], default=None)
    if best is None or scores[best] < 0.3:
        from charset_normalizer import from_bytes

        if not (guess := from_bytes(data, cp_isolation=_RARER_PAGES).best()):
            raise CellError(Message("read.unknown_encoding"), Message("read.save_utf8"))
        best = guess.encoding
        texts[guess.encoding] = str(guess)
    sample = re.search(r"\w{0,20}[^\x00-\x7f]+\w{0,20}", texts[best])
    return Decoded(texts[best], _CODE_PAGES.get(best, best), sample[0] if sample else None)


def _as_western(text: str) -> float:
    """How ordinary it is, from 0 to 1: accents come alone, or in pairs inside a word."""
    ordinary = total = 0
    for run in islice(_FOREIGN.finditer(text), _SAMPLE):
        neighbours = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        total += len(run[0])
        ordinary += len(run[0]) * (len(run[0]) <= 1 + any(map(str.isalpha, neighbours)))
    return 0.9 * ordinary / total


def _as_chinese(runs: list[str]) -> float:
    """How ordinary it is, from 0 to 1: most characters are common ones."""
    from charset_normalizer.constant import COMMON_CJK_CHARACTERS

    characters = [(character, len(run)) for run in runs for character in run[:50]]
    # A lone character is more often an accent that has swallowed the letter after it.
    return sum(
        (1 if character in COMMON_CJK_CHARACTERS else 0.95 * _is_everyday(character)) * (1 if length > 1 else 0.8)
        for character, length in characters
    ) / len(characters)


def _is_everyday(character: str) -> bool:
    """Whether it is punctuation, or in the first level of the simplified or the traditional character set."""
    simplified = character.encode("gb2312", "ignore")
    traditional = character.encode("big5", "ignore")
    return (
        b"\xb0" <= simplified < b"\xd8"
        or b"\xa4\x40" <= traditional < b"\xc6\x7f"
        or simplified[:1] in (b"\xa1", b"\xa3")
    )
