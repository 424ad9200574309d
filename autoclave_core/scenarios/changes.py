"""A change to a plant, and what all kinds of change share. The plant it is applied to stays as it was."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import count
from numbers import Real
from typing import Any

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import with_settings
from autoclave_core.messages import Message, words


@dataclass(frozen=True)
class Change:
    """`apply` gives the changed plant, or raises InputError. `reason` says why it was suggested, if it was."""

    description: str
    apply: Callable[[Plant], Plant] = field(repr=False)
    reason: str = field(default="", repr=False)
    price: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        is_number = isinstance(self.price, Real) and not isinstance(self.price, bool) and math.isfinite(self.price)
        if self.price is not None and not is_number:
            raise InputError(Message("scenario.bad_price", value=repr(self.price)))

    def costing(self, price: float) -> "Change":
        """Return the change with its price over the whole horizon, in the units of `load_cost`. Income is negative."""
        return replace(self, price=price)

    def __str__(self) -> str:
        return str(self.description)

    def in_language(self, language: str) -> str:
        return words(self.description, language)


def change_settings(**settings: Any) -> Change:
    """Any of the plant's settings, as in `change_settings(max_area_share=0.9, changeover_h=2)`."""
    if not settings:
        raise InputError(Message("scenario.name_a_setting"))
    return Change(", ".join(assignments(settings)), lambda plant: with_settings(plant, settings))


def combined(changes: Change | Sequence[Change]) -> Change:
    """Return the changes as one, applied in their order, at the sum of their prices."""
    if isinstance(changes, Change):
        return changes
    if not isinstance(changes, list | tuple) or not changes or not all(isinstance(c, Change) for c in changes):
        raise InputError(Message("scenario.not_a_scenario", value=repr(changes)))
    steps = tuple(changes)
    description = Message("scenario.several", changes=[step.description for step in steps])
    prices = [step.price for step in steps if step.price is not None]

    def apply(plant: Plant) -> Plant:
        return reduce(lambda so_far, step: step.apply(so_far), steps, plant)

    return Change(description, apply, price=sum(prices) if prices else None)


def known(noun: str, name: Any, names: Collection[str]) -> str:
    """The name as text, once it is found among the plant's."""
    if not isinstance(name, str) and str(name) not in names:  # 13-1 without quotes is 12
        raise InputError(Message("scenario.name_in_quotes", noun=Message(f"common.noun_{noun}"), name=repr(name)))
    return known_name(noun, str(name), names)


def copy_name(name: str, taken: Collection[str]) -> str:
    """Return the first of `name (2)`, `name (3)` and so on that is free."""
    names = (f"{name} ({number})" for number in count(2))
    return next(each for each in names if each not in taken)


def assignments(values: Mapping[str, Any]) -> list[str]:
    return [
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}" for name, value in values.items()
    ]
