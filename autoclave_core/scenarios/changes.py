"""A change to a plant, and what all kinds of change share. The plant it is applied to stays as it was."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import reduce
from numbers import Real
from typing import Any

from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import with_settings


@dataclass(frozen=True)
class Change:
    """`apply` gives the changed plant, or raises InputError. `reason` says why it was suggested, if it was."""

    description: str
    apply: Callable[[Plant], Plant] = field(repr=False)
    reason: str = field(default="", repr=False)

    def __str__(self) -> str:
        return self.description


def change_settings(**settings: Any) -> Change:
    """Any of the plant's settings, as in `change_settings(max_area_share=0.9, changeover_h=2)`."""
    if not settings:
        raise InputError("Name a setting to change, as in change_settings(max_area_share=0.9).")
    words = (
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}" for name, value in settings.items()
    )
    return Change(", ".join(words), lambda plant: with_settings(plant, settings))


def combined(changes: Change | Sequence[Change]) -> Change:
    """The changes as one, applied in their order."""
    if isinstance(changes, Change):
        return changes
    if not isinstance(changes, list | tuple) or not changes or not all(isinstance(c, Change) for c in changes):
        raise InputError(
            f"{changes!r} is not a scenario. Give a change, such as change_settings(max_area_share=0.9), "
            "or a list of changes."
        )
    steps = tuple(changes)
    return Change(
        "; ".join(map(str, steps)), lambda plant: reduce(lambda so_far, step: step.apply(so_far), steps, plant)
    )


def whole_number(name: str, value: Any, least: int = 1) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or value % 1 != 0 or value < least:
        raise InputError(f"{name} is {value!r}; give a whole number from {least} up.")
    return int(value)


def known(kind: str, name: Any, names: Collection[str]) -> str:
    """The name as text, once it is found among the plant's."""
    if str(name) in names:
        return str(name)
    if not isinstance(name, str):
        advice = " Put its name in quotes."  # 13-1 without them is 12
    elif len(names) <= 6:
        advice = f" It has {', '.join(names) or 'none'}."
    else:
        advice = "".join(f" Did you mean {near}?" for near in get_close_matches(name, list(names), 1))
    raise InputError(f"The plant has no {kind} {name!r}.{advice}")
