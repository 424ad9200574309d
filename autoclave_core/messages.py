"""What the program says, as a code and values. The words are in `catalogues/`.

The code `check.overlap` is the entry of `catalogues/check.po` with that context: its msgid is the English, and its
msgstr the Chinese. An entry with a plural follows the value `count`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple

LANGUAGES = ("en", "zh")
CATALOGUES = Path(__file__).parent / "catalogues"

_chosen: str | None = None
_assumed = "en"  # not in `_default`, since a kernel may run each cell in a context of its own
_default: ContextVar[str | None] = ContextVar("language", default=None)


class Message(str):
    """As a string it is the English, which is what plans' files hold and what programs see."""

    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Message:
        message = super().__new__(cls, _render(code, values, "en"))
        message.code = code
        message.values = values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), dict(self.values)

    def in_language(self, language: str) -> str:
        return _render(self.code, self.values, language)


def say(code: str, /, **values: Any) -> str:
    """Words in the current language, for text that is displayed at once."""
    return _render(code, values, current_language())


def words(text: object, language: str | None = None) -> str:
    """A message, or anything else that has `in_language`, in the current language. Other text stays as it is."""
    translate = getattr(text, "in_language", None)
    return translate(language or current_language()) if translate else str(text)


def current_language() -> str:
    return _chosen or _default.get() or _assumed


def chosen_language() -> str | None:
    return _chosen


def choose_language(language: str | None) -> None:
    """Set the user's own choice, `en` or `zh`, which wins over any plant's. None lets each plant decide again."""
    global _chosen
    if language and language.lower() not in LANGUAGES:
        noun = Message("common.noun_language")
        raise ValueError(Message("common.no_choice", noun=noun, name=language, choices=LANGUAGES))
    _chosen = language.lower() if language else None


def assume_language(language: str) -> None:
    """The language from now on, wherever neither the user nor `default_language` gives one."""
    global _assumed
    _assumed = language


@contextmanager
def default_language(language: str) -> Iterator[None]:
    """Use a plant's language inside the block, unless the user has chosen one."""
    token = _default.set(language)
    try:
        yield
    finally:
        _default.reset(token)


class Entry(NamedTuple):
    one: str
    many: str
    chinese: str


@cache
def catalogue(area: str) -> dict[str, Entry]:
    from babel.messages.pofile import read_po

    entries = {}
    with (CATALOGUES / f"{area}.po").open("rb") as file:
        for entry in read_po(file, abort_invalid=True):
            if entry.context:
                english = (entry.id,) if isinstance(entry.id, str) else entry.id
                chinese = entry.string if isinstance(entry.string, str) else (entry.string or ("",))[0]
                entries[entry.context] = Entry(english[0], english[-1], chinese)
    return entries


def _render(code: str, values: Mapping[str, Any], language: str) -> str:
    entry = catalogue(code.partition(".")[0])[code]
    template = entry.chinese if language == "zh" else entry.one if values.get("count") == 1 else entry.many
    return "".join(
        text if name is None else text + _shown(values[name], form or "", language)
        for text, name, form, _ in _pieces(template)
    )


@cache
def _pieces(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(Formatter().parse(template))


def _shown(value: Any, form: str, language: str) -> str:
    """A list is joined by commas, or as `{names:and}`, `:or`, `:clauses`, `:sentences` or `:lines` asks."""
    if isinstance(value, datetime) and not form:
        return value.isoformat(" ", "minutes")
    if isinstance(value, timedelta):
        return _duration(value, language)
    if hasattr(value, "in_language"):
        return value.in_language(language)
    if isinstance(value, list | tuple):
        return _render(f"common.join_{form or 'list'}", {}, language).join(_shown(each, "", language) for each in value)
    if form in ("cost", "+cost"):
        return cost_text(value, signed=form == "+cost")
    return format(value, form)


def cost_text(cost: float, signed: bool = False) -> str:
    """Return a cost as `{name:cost}` shows it. It may be in loads or in money, so its size decides the decimals."""
    decimals = 2
    if round(abs(cost), 2) >= 1000:
        decimals = 0
    elif 0 < round(abs(cost), 3) < 0.01:
        decimals = 3
    sign = "+" if signed else ""
    return f"{cost:{sign}z,.{decimals}f}"


def _duration(length: timedelta, language: str) -> str:
    """Exact to the minute, since a rule can be broken by one."""
    total = length // timedelta(minutes=1)
    hours, minutes = divmod(abs(total), 60)
    code = "common.minutes" if not hours else "common.hours_minutes" if minutes else "common.hours"
    return "-" * (total < 0) + _render(code, {"hours": hours, "minutes": minutes}, language)
