"""Chooses the tools that a manual plan leaves blank, so that as few rules as possible are broken.

The loads fix when each moulding needs its tool. Tools are first handed out in time order. Each remaining fault is then
pushed along a chain of exchanges, which is kept only if it ends with fewer faults than it began.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from random import Random

from autoclave_core.engine.model.clock import NEVER, Span, first_overlap
from autoclave_core.engine.model.plant import Tool
from autoclave_core.engine.scheduling.capacity import misfit, usable_area
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.study.manual.entries import ManualLoad

CHAINS, LONGEST_CHAIN = 30, 60
SHARE_OF_RANDOM_EXCHANGES = 0.25
NO_LAYOUT = 0.5  # counts for less than a broken rule, as it is often only a doubt
PULL_TO_SMALLER_TOOLS = 0.05
TINY = 1e-9


@dataclass(eq=False)
class _Moulding:
    """One moulding's time on its tool."""

    span: Span
    choices: tuple[str, ...]
    loads: list[ManualLoad] = field(default_factory=list)  # those whose limits depend on the choice
    flaws: dict[str, int] = field(default_factory=dict)  # rules that a choice breaks by itself
    rivals: list["_Moulding"] = field(default_factory=list)  # those that may want one of its tools at the same time
    tool: str = ""


class ToolChooser:
    def __init__(self, timing: Timing, loads: Sequence[ManualLoad]) -> None:
        self._timing, self._plant, self._rng = timing, timing.plant, Random(0)
        self._stay_of: dict[int, _Moulding] = {}  # by the cure's index
        self._refused: dict[ManualLoad, list[list[Tool]]] = defaultdict(list)
        stays = [self._stay(moulding) for moulding in _mouldings(loads)]
        planned = {cure.order.name for load in loads for cure in load.cures if cure.under_way}
        for tool, (orders, until) in timing.held_at_start.items():
            if not planned.intersection(orders):
                stays.append(_Moulding((timing.start, until), (tool,), tool=tool))
        stays.sort(key=lambda stay: stay.span)
        _link_rivals(stays)
        self._open = [stay for stay in stays if len(stay.choices) > 1]
        for stay in self._open:
            stay.tool = ""
        for stay in self._open:
            stay.tool = min(stay.choices, key=lambda tool: self._own_faults(stay, tool))
        while sum(map(self._mend, self._open)):
            pass

    @property
    def cures_with_a_choice(self) -> int:
        return sum(len(stay.choices) > 1 for stay in self._stay_of.values())

    def tools(self, load: ManualLoad) -> list[Tool]:
        names = (load.given_tools.get(cure.index) or self._stay_of[cure.index].tool for cure in load.cures)
        return [self._plant.tools[name] for name in names]

    def settled_tools(self, load: ManualLoad) -> list[Tool]:
        """Those that were given, or whose alternatives are mere copies."""
        stays = (self._stay_of[cure.index] for cure in load.cures)
        return [tool for tool, stay in zip(self.tools(load), stays, strict=True) if load not in stay.loads]

    def avoid(self, load: ManualLoad) -> bool:
        """Look for other tools for a load whose present ones have no layout; False if none do better."""
        self._refused[load].append(self._kinds(load))
        stays = [self._stay_of[cure.index] for cure in load.cures]
        return sum(self._mend(stay) for stay in stays if load in stay.loads) > 0

    def _stay(self, moulding: list[tuple[Cure, ManualLoad]]) -> _Moulding:
        timing, tools = self._timing, self._plant.tools
        (first, first_load), (last, last_load) = moulding[0], moulding[-1]
        taken = timing.around(first, first_load.start).takes_tool
        freed = timing.around(last, last_load.start).frees_tool
        given = [tool for cure, load in moulding if (tool := load.given_tools.get(cure.index))]
        lies_on = [first.order.tool] if first.under_way and first.order.tool else []
        choices = tuple((given or lies_on)[:1]) or last.tools or first.step.tools
        stay = _Moulding((taken, freed if last.closes else NEVER), choices, tool=choices[0])
        if len({replace(tools[name], name="") for name in choices}) > 1:
            stay.loads = [load for _, load in moulding]
        for name in choices:
            misfits = sum(bool(misfit(tools[name], load.autoclave, self._plant.settings)) for _, load in moulding)
            stay.flaws[name] = misfits + bool(first_overlap(timing.closed("tool", name), taken, freed))
        self._stay_of.update((cure.index, stay) for cure, _ in moulding)
        return stay

    def _mend(self, start: _Moulding) -> bool:
        """Try chains of exchanges from this stay, and keep the first that gains."""
        if self._faults(start, start.tool) == 0:
            return False
        for _ in range(CHAINS):
            stay, gain = start, 0.0
            before: dict[_Moulding, str] = {}
            for _ in range(LONGEST_CHAIN):
                before.setdefault(stay, stay.tool)
                gain += self._exchange(stay)
                if gain > TINY:
                    return True
                if not (upset := [other for other in self._upset_by(stay) if other not in before]):
                    break
                stay = self._rng.choice(upset)
            for stay, tool in before.items():
                stay.tool = tool
        return False

    def _exchange(self, stay: _Moulding) -> float:
        """Put the stay on another tool, and return by how much that lessens the faults."""
        faults = {tool: self._faults(stay, tool) for tool in stay.choices}
        present = faults.pop(stay.tool)
        others = self._rng.sample(list(faults), len(faults))
        stay.tool = others[0] if self._rng.random() < SHARE_OF_RANDOM_EXCHANGES else min(others, key=faults.__getitem__)
        return present - faults[stay.tool]

    def _upset_by(self, stay: _Moulding) -> Iterator[_Moulding]:
        yield from (rival for rival in stay.rivals if rival.tool == stay.tool and len(rival.choices) > 1)
        for load in stay.loads:
            if self._load_faults(load):
                yield from (mate for cure in load.cures if load in (mate := self._stay_of[cure.index]).loads)

    def _own_faults(self, stay: _Moulding, tool: str) -> int:
        return stay.flaws[tool] + sum(rival.tool == tool for rival in stay.rivals)

    def _faults(self, stay: _Moulding, tool: str) -> float:
        present, stay.tool = stay.tool, tool
        faults = self._own_faults(stay, tool) + sum(map(self._load_faults, stay.loads))
        stay.tool = present
        return faults

    def _load_faults(self, load: ManualLoad) -> float:
        """One for each limit exceeded, and a little more by how far, so that coming nearer counts as a gain."""
        autoclave, tools = load.autoclave, self.tools(load)
        area = sum(tool.area_mm2 for tool in tools)
        needs = (
            (sum(tool.vacuum_ports for tool in tools), autoclave.vacuum_ports),
            (sum(tool.thermocouples for tool in tools), autoclave.thermocouples),
            (round(sum(tool.weight_kg for tool in tools), 6), autoclave.max_weight_kg),
            (area, sum(usable_area(layer, self._plant.settings) for layer in autoclave.layers)),
        )
        faults = sum(2 - offer / need for need, offer in needs if offer is not None and need > offer)
        if refused := self._refused.get(load):
            faults += NO_LAYOUT * (self._kinds(load) in refused) + PULL_TO_SMALLER_TOOLS * area / autoclave.area_mm2
        return faults

    def _kinds(self, load: ManualLoad) -> list[Tool]:
        return [replace(tool, name="") for tool in self.tools(load)]


def _mouldings(loads: Iterable[ManualLoad]) -> list[list[tuple[Cure, ManualLoad]]]:
    """The planned cures, grouped by their stay on one tool."""
    groups: list[list[tuple[Cure, ManualLoad]]] = []
    planned = [(cure, load) for load in loads for cure in load.cures]
    for cure, load in sorted(planned, key=lambda pair: pair[0].index):
        if cure.opens or not groups or groups[-1][-1][0].index != cure.index - 1:
            groups.append([])
        groups[-1].append((cure, load))
    return groups


def _link_rivals(stays: Iterable[_Moulding]) -> None:
    """`stays` come in the order of their starts."""
    holding: dict[str, list[_Moulding]] = defaultdict(list)
    for stay in stays:
        for tool in stay.choices:
            holding[tool] = [other for other in holding[tool] if other.span[1] > stay.span[0]]
        for other in dict.fromkeys(other for tool in stay.choices for other in holding[tool]):
            stay.rivals.append(other)
            other.rivals.append(stay)
        for tool in stay.choices:
            holding[tool].append(stay)
