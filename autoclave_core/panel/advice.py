"""The board's advice on one order: why it is late or unplanned, and the remedies that were tried and help."""

from dataclasses import dataclass, field
from threading import Event

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError
from autoclave_core.explaining.explain import Explanation, explain
from autoclave_core.explaining.remedies import TriedRemedy, try_remedy
from autoclave_core.messages import Message
from autoclave_core.panel import answers
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.display import Data

TRIAL_SECONDS = 3.0


@dataclass
class _Case:
    plan: Plan
    explanation: Explanation
    helping: dict[int, TriedRemedy] = field(default_factory=dict)  # by place among the explanation's remedies


class Advice:
    """It holds the order that was explained last."""

    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self._case: _Case | None = None

    def explain(self, order: str) -> Data:
        state = self._controller.state
        plan = state.any_plan() if state.stale and not state.broken else self._controller.editable_plan()
        self._case = _Case(plan, explain(plan, order))
        return answers.explanation_data(plan, self._case.explanation)

    def try_remedy(self, order: str, index: int, stop: Event) -> Data | None:
        """Return what the remedy does, or None if it does not help. This may take a search."""
        case = self._case_of(order)
        preferences = self._controller.preferences
        search = self._controller.quiet_search(min(preferences.seconds, TRIAL_SECONDS), stop)
        tried = try_remedy(case.plan, order, case.explanation.remedies[index], method=preferences.method, **search)
        if tried is None:
            return None
        case.helping[index] = tried
        return answers.remedy_data(tried)

    def apply_remedy(self, order: str, index: int) -> None:
        tried = self._case_of(order).helping.get(index)
        if tried is None:
            raise InputError(Message("panel.old_remedy"))
        sentence = Message("panel.took_remedy", remedy=tried.label, effect=tried.effect)
        self._controller.take_plan(tried.before, tried.after, sentence)

    def _case_of(self, order: str) -> _Case:
        if self._case is None or self._case.explanation.order != order:
            raise InputError(Message("panel.old_remedy"))
        return self._case
