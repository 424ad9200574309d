"""Text as every view shows it: in the plant's language, printable, and measured."""

import re
import unicodedata
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

from autoclave_core.messages import catalogue, default_language, say

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400


def in_plant_language(view: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function whose first argument is a plant or a plan."""

    @wraps(view)
    def translated(*arguments: Any, **named: Any) -> Any:
        subject = arguments[0] if arguments else named.get("plan") or named.get("plant")
        with default_language(getattr(getattr(subject, "plant", subject), "language", "en")):
            return view(*arguments, **named)

    return translated


def printable(text: str) -> str:
    """Each control character as its visible symbol, so that names which differ only in one still differ."""
    return _NOT_IN_XML.sub(lambda bad: chr(_CONTROL_PICTURES + ord(bad[0])) if bad[0] < " " else "\ufffd", text)


def column_label(name: str) -> str:
    """The heading for a column of `.table()`. A name of the user's own stays as it is."""
    return say(f"view.column_{name}") if f"view.column_{name}" in catalogue("view") else name


def share_format(share: float) -> str:
    """Return the format for percentages up to this one, so that small ones do not all read 0%."""
    return ".1%" if share < 0.1 else ".0%"


def day(moment: datetime) -> str:
    return say("view.day", weekday=say(f"view.weekday_{moment.weekday()}"), date=moment.date().isoformat())


def day_time(moment: datetime, since: datetime | None = None) -> str:
    """Just the time, if it is on the day of `since`."""
    return f"{moment:%H:%M}" if since and moment.date() == since.date() else f"{day(moment)} {moment:%H:%M}"


def text_width(text: str, size: float) -> float:
    """A generous guess in pixels, as the reader's font is not known."""
    return size * sum(map(_em, text))


@lru_cache(maxsize=4096)
def _em(character: str) -> float:
    if character in "→←↑↓MW@%m" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.3 if character in " .,:;/|ijl" else 0.7 if character.isupper() else 0.57
