"""The list of all that was made of the records, for their owner to check."""

from dataclasses import dataclass, field
from typing import Literal

from autoclave_core.messages import Message

Kind = Literal["seen", "assumed", "habit", "habit_not_applied", "derived", "left_out"]


@dataclass(frozen=True)
class Finding:
    """`topic` is a fixed name for programs to go by, and `value` the figure or the names that `text` speaks of."""

    kind: Kind
    topic: str
    value: object
    text: Message


@dataclass
class Review:
    findings: list[Finding] = field(default_factory=list)

    def add(self, kind: Kind, topic: str, value: object, text: Message) -> None:
        self.findings.append(Finding(kind, topic, value, text))

    def add_names(self, kind: Kind, topic: str, names: list[str]) -> None:
        """Add a finding about these orders, parts or tools, if there are any."""
        if listed := list(dict.fromkeys(names)):
            self.add(kind, topic, listed, Message(f"history.names_{topic}", count=len(listed), names=listed))
