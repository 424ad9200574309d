"""Promise a date: the question, which changes nothing, and the order that may follow from it."""

from dataclasses import replace
from threading import Event

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.names import tidy
from autoclave_core.messages import Message, words
from autoclave_core.panel import events
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.display import Data, minute
from autoclave_core.panel.events import Moment
from autoclave_core.replanning.past import with_order_rows
from autoclave_core.stress.promise import Promise, promise_date


class Promising:
    """It holds the last promise, with the plan that it was made from."""

    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self._last: tuple[Plan, Promise] | None = None

    def ask(self, part: str, quantity: int, priority: int, stop: Event) -> Data:
        controller = self._controller
        plan = controller.editable_plan()
        search = controller.quiet_search(controller.preferences.seconds, stop)
        promise = promise_date(plan, tidy(part), quantity, priority=priority, **search)
        if not stop.is_set():
            self._last = plan, promise
        delayed = [
            {"order": each.order, "due": minute(each.due), "was": minute(each.old_finish)}
            | {"finish": minute(each.new_finish), "late": each.late}
            for each in promise.delayed
        ]
        dates = {"earliest": minute(promise.earliest), "reliable": minute(promise.reliable)}
        return {"summary": words(promise.summary), "delayed": delayed, **dates}

    def accept(self, name: str, due: Moment | None) -> None:
        """Add the order, with the very plan that the dates were found in."""
        if self._last is None:
            raise InputError(Message("panel.old_remedy"))
        before, promise = self._last
        piece = promise.plan.plant.orders[promise.orders[0]]
        state = self._controller.state
        added = events.with_new_order(state, name, promise.part, due, piece.priority, len(promise.orders))
        names = [order for order in added.plant.orders if order not in state.plant.orders]
        new_names = dict(zip(promise.orders, names, strict=True))
        renamed = with_order_rows(promise.plan, lambda row: replace(row, order=new_names.get(row.order, row.order)))
        plan = replace(renamed, plant=added.plant)
        self._controller.take_plan(before, plan, added.record[-1], rush_orders=added.rush_orders)
