"""The one form of every answer to "why not?" while a plan is made or edited."""

from dataclasses import KW_ONLY, dataclass, field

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
    """One thing that keeps a cure out of a load, or a load from a time. It may name the tool or crew that is busy."""

    kind: str
    detail: str
    _: KW_ONLY
    tool: str | None = field(default=None, compare=False)
    crew: str | None = field(default=None, compare=False)

    @property
    def rule(self) -> str:
        """The checker's code for the rule that would be broken; `frozen` and `pinned` stand for themselves."""
        return _RULE_OF_KIND.get(self.kind, self.kind)
