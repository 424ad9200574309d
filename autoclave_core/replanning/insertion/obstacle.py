"""One thing that keeps a cure out of a load."""

from dataclasses import dataclass

# The other kinds are named after their rule.
_RULE_OF_KIND = {
    "release": "sequence",
    "lead_time": "sequence",
    "earlier_step": "sequence",
    "later_step": "sequence",
    "shifts": "duration",
    "tool_held": "tool_clash",
    "tool_down": "availability",
}


@dataclass(frozen=True, slots=True)
class Obstacle:
    kind: str
    detail: str  # a clause with names and numbers

    @property
    def rule(self) -> str:
        """The checker's code for the rule that would be broken; `frozen` and `pinned` stand for themselves."""
        return _RULE_OF_KIND.get(self.kind, self.kind)
