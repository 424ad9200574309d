"""Moving the chosen order to another load, or taking it out."""

import ipywidgets as widgets

from autoclave_core.panel.parts.base import Part, Wiring, load_option, loads_in_order, row, set_options, set_visible


class Overrule(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._cure = widgets.Dropdown(description="Cure").add_class("ac-narrow")
        wiring.refresh_on(self._cure)
        self._target = widgets.Dropdown(description="Move to", tooltip="The other loads of this cure's program")
        self._move = wiring.button(
            "Move", lambda: self.controller.move(self._order, self._target.value, self._cure.value)
        )
        self._take_out = wiring.button("Take out", lambda: self.controller.take_out(self._order, self._cure.value))
        self._order = ""
        self.with_room: set[tuple[int, str]] = set()  # steps, and the loads that are known to take them
        self.box = row(self._cure, self._target, self._move, self._take_out)

    def refresh(self) -> None:
        plan, order = self.controller.state.plan, self.controller.order
        if plan is None or order is None:
            return
        self._order = order
        programs = {s.number: s.program for s in plan.plant.steps_left(plan.plant.orders[order]) if s.kind == "cure"}
        set_options(self._cure, [(f"step {number}", number) for number in programs])
        set_visible(self._cure, len(programs) > 1)
        step = self._cure.value
        own = next((p.load for p in plan.placements if (p.order, p.step) == (order, step)), None)
        others = [load for load in loads_in_order(plan) if load.program == programs.get(step) and load.name != own]
        options = [load_option(load) for load in others]
        promising = [(f"{label} · has room", name) for label, name in options if (step, name) in self.with_room]
        if self.outdated("target", order, step):
            self._target.options = ()  # a load chosen for another cure is no choice for this one
        set_options(self._target, [*promising, *(each for each in options if (step, each[1]) not in self.with_room)])
        self._move.disabled = not others or self.controller.job is not None
        self._take_out.disabled = own is None or self.controller.job is not None
