"""The two ways a request fails: bad input, or a plan that breaks a rule."""

from collections.abc import Sequence
from dataclasses import dataclass

from autoclave_core.messages import Message, words


class InputError(ValueError):
    """The user's files or arguments need a fix; the message says where and how."""

    @property
    def message(self) -> Message:
        return self.args[0]

    def in_language(self, language: str) -> str:
        return words(self.message, language)


@dataclass(frozen=True)
class Violation:
    """One broken rule. `rule` is its code; `load` and `order` say whom it concerns, where it has an owner."""

    rule: str
    message: str
    load: str | None = None
    order: str | None = None

    def __str__(self) -> str:
        return self.in_language("en")

    def in_language(self, language: str) -> str:
        return f"{self.rule}: {words(self.message, language)}"


class InvalidPlanError(RuntimeError):
    """A plan breaks a rule, so it was neither returned nor written."""

    def __init__(self, violations: Sequence[Violation]) -> None:
        super().__init__(tuple(violations))
        self.violations = tuple(violations)

    def __str__(self) -> str:
        return self.in_language("en")

    def in_language(self, language: str) -> str:
        return Message("common.invalid_plan", violations=self.violations).in_language(language)
