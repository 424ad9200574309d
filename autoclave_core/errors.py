"""The two ways a request fails: bad input, or a plan that breaks a rule."""

from collections.abc import Sequence
from dataclasses import dataclass


class InputError(ValueError):
    """The user's files or arguments need mending; the message says where and how."""


@dataclass(frozen=True)
class Violation:
    """One broken rule. `rule` is its code; `load` and `order` say whom it concerns, where it has an owner."""

    rule: str
    message: str
    load: str | None = None
    order: str | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class InvalidPlanError(RuntimeError):
    """A plan breaks a rule, so it was neither returned nor written."""

    def __init__(self, violations: Sequence[Violation]) -> None:
        super().__init__(tuple(violations))
        self.violations = tuple(violations)

    def __str__(self) -> str:
        return "\n".join(["The plan breaks these rules:", *map(str, self.violations)])
