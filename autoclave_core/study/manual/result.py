"""What became of a manual plan."""

from dataclasses import dataclass

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import Violation
from autoclave_core.io.schema.measures import measure_text
from autoclave_core.messages import Message, default_language, words


@dataclass(frozen=True, repr=False)
class ManualResult:
    """`plan` holds every load as the planner made it, so it can be scored and drawn even where it breaks rules.

    `violations` are rules that it breaks, among them loads that cannot fit. `doubts` are loads for which no layout
    was found, though one may exist. In either kind of load the tools with no room lie on top of the others.
    """

    plan: Plan
    violations: tuple[Violation, ...]
    doubts: tuple[Violation, ...]
    tools_chosen: int  # cures whose tool was blank and had alternatives

    @property
    def ok(self) -> bool:
        """Whether the plan is shown to keep every rule."""
        return not self.violations and not self.doubts

    @property
    def verdict(self) -> Message:
        if self.ok:
            return Message("study.manual_ok")
        return Message("study.manual_not_ok", violations=len(self.violations), doubts=len(self.doubts))

    def lines(self) -> list[str]:
        """The broken rules, the score and the verdict, in the current language."""
        plant, measures = self.plan.plant, self.plan.measures
        name = Message("study.manual_plan")
        name = Message("common.simulated", name=name) if plant.settings.simulated else name
        shown = ("loads", "utilisation", "cures_planned", "cures_unplanned", "late_orders", "cost")
        score = Message("study.manual_score", name=name, **{m: measure_text(m, getattr(measures, m)) for m in shown})
        chosen = [Message("study.tools_chosen", tools=self.tools_chosen)] if self.tools_chosen else []
        short = [Message("study.times_not_found")] if any(v.rule == "crew" for v in self.violations) else []
        with default_language(plant.language):
            return [words(line) for line in (*self.violations, *self.doubts, *short, score, *chosen, self.verdict)]

    def __repr__(self) -> str:
        return "\n".join(self.lines())
