"""What the parts share: wiring from widgets to the desk, and a few pieces of layout."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets as widgets

from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.state import State
from autoclave_core.views.summaries import notes, quiet


class Wiring:
    """Runs each of the user's actions as an attempt at the desk, and knows which tab is in front."""

    def __init__(self, controller: PanelController) -> None:
        self.controller = controller
        self.tab = "Plant"
        self._muted = False

    @contextmanager
    def muted(self) -> Iterator[None]:
        """Widgets report the values that we give them just as they report the user's."""
        self._muted = True
        try:
            yield
        finally:
            self._muted = False

    def handler(self, action: Callable[[Any], object]) -> Callable[[Any], None]:
        def handle(value: Any) -> None:
            with self.controller.lock:  # so that only this thread's own refresh can be what mutes it
                if not self._muted:
                    self.controller.attempt(lambda: action(value))

        return handle

    def on_value(self, widget: widgets.Widget, action: Callable[[Any], object], trait: str = "value") -> None:
        widget.observe(self.handler(lambda change: action(change["new"])), trait)

    def refresh_on(self, widget: widgets.Widget, trait: str = "value") -> None:
        """For a choice that changes only what is drawn, and so leaves the notice standing."""

        def refresh(_: object) -> None:
            with self.controller.lock:
                if not self._muted:
                    self.controller.on_change()

        widget.observe(refresh, trait)

    def button(self, text: str, action: Callable[[], object], **looks: str) -> widgets.Button:
        button = widgets.Button(description=text, **looks)
        button.on_click(self.handler(lambda _: action()))
        return button

    def show_order(self, name: str) -> None:
        self.controller.choose_order(name)
        self.tab = "Order"

    def show_load(self, name: str | None) -> None:
        plan = self.controller.state.plan
        if plan and any(load.name == name for load in plan.loads):
            self.controller.load, self.tab = name, "Plan"


class Part(ABC):
    box: widgets.Box

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.controller = wiring, wiring.controller
        self._drawn_from: dict[str, tuple[object, ...]] = {}

    @abstractmethod
    def refresh(self) -> None:
        """Bring the widgets up to date with the desk."""

    def outdated(self, piece: str, *sources: object) -> bool:
        """Whether this piece was last drawn from other sources. Plans and plants count by identity."""
        old, self._drawn_from[piece] = self._drawn_from.get(piece), sources
        return old is None or any(
            a != b if isinstance(a, str | int) else a is not b for a, b in zip(old, sources, strict=True)
        )


def row(*children: widgets.Widget) -> widgets.HBox:
    return widgets.HBox(children).add_class("ac-row")


def text(html: str = "") -> widgets.HTML:
    return widgets.HTML(html).add_class("ac-text")


def heading(words: str) -> str:
    return f'<div class="ac-heading">{escape(words)}</div>'


def set_visible(widget: widgets.DOMWidget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def set_options(widget: widgets.Dropdown, options: Sequence[tuple[str, object]]) -> None:
    """Keep the choice where it is still on offer."""
    if tuple(options) != tuple(widget.options):
        chosen, values = widget.value, [value for _, value in options]
        widget.options = options
        widget.value = chosen if chosen in values else next(iter(values), None)


def loads_in_order(plan: Plan | None) -> list[Load]:
    return sorted(plan.loads, key=lambda load: (load.start, load.autoclave)) if plan else []


def load_option(load: Load) -> tuple[str, str]:
    return f"{load.name} · {load.autoclave} · {load.start:%a %d %b %H:%M} · {load.program}", load.name


def plan_standing(state: State) -> str:
    """HTML that says so where there is no plan, or the plan is out of date."""
    if state.plan is None:
        return quiet("There is no plan yet. Press Plan, on the left.")
    return notes(["This plan was made before your last changes. Plan or replan to take them in."] * state.stale)
