"""Checks of the arguments that users give, each with its one message."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Real

from autoclave_core.errors import InputError
from autoclave_core.messages import Message


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return the value as an int. It may be any kind of number, such as one from numpy or pandas."""
    if isinstance(value, Real) and float(value).is_integer() and least <= float(value) <= (most or math.inf):
        return int(value)  # type: ignore[call-overload]
    if most is None:
        raise InputError(Message("common.not_whole", name=name, value=repr(value), least=least))
    raise InputError(Message("common.not_whole_up_to", name=name, value=repr(value), least=least, most=most))


def one_of(noun: str, name: str, choices: Iterable[str]) -> str:
    """`noun` is a word that `common.po` has as `common.noun_<noun>`. For a few choices, which are all listed."""
    if name not in (known := list(choices)):
        raise InputError(Message("common.no_choice", noun=Message(f"common.noun_{noun}"), name=name, choices=known))
    return name


def known_name(noun: str, name: str, names: Iterable[str]) -> str:
    """As `one_of`, for many names, of which the nearest are listed."""
    if name in (known := list(names)):
        return name
    copies = [other for other in known if other.startswith(f"{name}/")]
    nearest = (copies or get_close_matches(str(name), known, 3) or known)[:3]
    code = "common.no_name_nearest" if nearest else "common.no_name"
    raise InputError(Message(code, noun=Message(f"common.noun_{noun}"), name=name, nearest=nearest))
