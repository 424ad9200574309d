"""Chooses the tools that a manual plan leaves blank, so that as few rules as possible are broken.

The loads fix when each moulding needs its tool. Tools are first handed out in time order. Each remaining fault is then
pushed along a chain of exchanges, which is kept only if it ends with fewer faults than it began.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from random import Random

from autoclave_core.engine.model.clock import NEVER, Span, first_overlap
from autoclave_core.engine.model.plant import Tool
from autoclave_core.engine.scheduling.capacity import class_obstacles, exceeded, layer_usage, misfit, usage
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.manual_plans.entries import ManualLoad

CHAINS = 30
LONGEST_CHAIN = 60
MOST_PASSES = 10  # where tools are shared, one moulding's gain can be another's loss, so passes might never end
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
    share: Fraction = Fraction(1)  # of its tool
    mates: list["_Moulding"] = field(default_factory=list)  # those in its load that may share one of its tools
    load: ManualLoad | None = None  # its first


class ToolChooser:
    def __init__(self, timing: Timing, loads: Sequence[ManualLoad]) -> None:
        self._timing = timing
        self._plant = timing.plant
        self._rng = Random(0)
        self._moulding_of: dict[int, _Moulding] = {}  # by the cure's index
        self._refused: dict[ManualLoad, list[list[Tool]]] = defaultdict(list)
        mouldings = [self._moulding(planned) for planned in _by_moulding(loads)]
        planned = {cure.order.name for load in loads for cure in load.cures if cure.under_way}
        for tool, (orders, until) in timing.held_at_start.items():
            if not planned.intersection(orders):
                mouldings.append(_Moulding((timing.start, timing.free_again(tool, until)), (tool,), tool=tool))
        mouldings.sort(key=lambda moulding: moulding.span)
        _link_rivals(mouldings)
        self._open = [moulding for moulding in mouldings if len(moulding.choices) > 1]
        for moulding in self._open:
            moulding.tool = ""
        freed: dict[str, int] = {}
        for moulding in mouldings:
            moulding.tool = moulding.tool or self._first_choice(moulding, freed)
            if timing.idle_crews.limited:
                freed[moulding.tool] = moulding.span[1]
        for _ in range(MOST_PASSES):
            if not sum(map(self._improve, self._open)):
                break

    @property
    def cures_with_a_choice(self) -> int:
        return sum(len(moulding.choices) > 1 for moulding in self._moulding_of.values())

    def tools(self, load: ManualLoad) -> list[Tool]:
        names = (load.given_tools.get(cure.index) or self._moulding_of[cure.index].tool for cure in load.cures)
        return [self._plant.tools[name] for name in names]

    def settled_tools(self, load: ManualLoad) -> list[Tool]:
        """Those that were given, or whose alternatives are mere copies that are never shared."""
        mouldings = (self._moulding_of[cure.index] for cure in load.cures)
        return [tool for tool, moulding in zip(self.tools(load), mouldings, strict=True) if load not in moulding.loads]

    def avoid(self, load: ManualLoad) -> bool:
        """Look for other tools for a load whose present ones have no layout; False if none do better."""
        self._refused[load].append(self._kinds(load))
        mouldings = [self._moulding_of[cure.index] for cure in load.cures]
        return sum(self._improve(moulding) for moulding in mouldings if load in moulding.loads) > 0

    def _moulding(self, planned: list[tuple[Cure, ManualLoad]]) -> _Moulding:
        timing = self._timing
        tools = self._plant.tools
        (first, first_load) = planned[0]
        (last, last_load) = planned[-1]
        taken = timing.around(first, first_load.start).takes_tool
        freed = timing.around(last, last_load.start).frees_tool
        given = [tool for cure, load in planned if (tool := load.given_tools.get(cure.index))]
        lies_on = [first.order.tool] if first.under_way and first.order.tool else []
        choices = tuple((given or lies_on)[:1]) or last.tools or first.step.tools
        free_again = max(timing.free_again(tool, freed) for tool in choices)
        moulding = _Moulding((taken, free_again if last.closes else NEVER), choices, tool=choices[0])
        moulding.share = first.step.tool_share
        moulding.load = first_load
        if len({replace(tools[name], name="") for name in choices}) > 1 or (moulding.share < 1 < len(choices)):
            moulding.loads = [load for _, load in planned]
        for name in choices:
            misfits = sum(bool(misfit(tools[name], load.autoclave, self._plant.settings)) for _, load in planned)
            moulding.flaws[name] = misfits + bool(first_overlap(timing.closed("tool", name), taken, freed))
        self._moulding_of.update((cure.index, moulding) for cure, _ in planned)
        return moulding

    def _first_choice(self, moulding: _Moulding, freed: dict[str, int]) -> str:
        """A tool to share, or else the one that has been free longest, which leaves the crews most room."""
        shared = {mate.tool for mate in moulding.mates}
        return min(moulding.choices, key=lambda t: (self._own_faults(moulding, t), t not in shared, freed.get(t, 0)))

    def _improve(self, start: _Moulding) -> bool:
        """Try chains of exchanges from this moulding, and keep the first that gains."""
        if self._faults(start, start.tool) == 0:
            return False
        for _ in range(CHAINS):
            moulding = start
            gain = 0.0
            before: dict[_Moulding, str] = {}
            for _ in range(LONGEST_CHAIN):
                before.setdefault(moulding, moulding.tool)
                gain += self._exchange(moulding)
                if gain > TINY:
                    return True
                if not (upset := [other for other in self._upset_by(moulding) if other not in before]):
                    break
                moulding = self._rng.choice(upset)
            for moulding, tool in before.items():
                moulding.tool = tool
        return False

    def _exchange(self, moulding: _Moulding) -> float:
        """Put the moulding on another tool, and return by how much that lessens the faults."""
        faults = {tool: self._faults(moulding, tool) for tool in moulding.choices}
        present = faults.pop(moulding.tool)
        others = self._rng.sample(list(faults), len(faults))
        moulding.tool = (
            others[0] if self._rng.random() < SHARE_OF_RANDOM_EXCHANGES else min(others, key=faults.__getitem__)
        )
        return present - faults[moulding.tool]

    def _upset_by(self, moulding: _Moulding) -> Iterator[_Moulding]:
        others = (*moulding.rivals, *moulding.mates)
        yield from (rival for rival in others if rival.tool == moulding.tool and len(rival.choices) > 1)
        for load in moulding.loads:
            if self._load_faults(load):
                yield from (mate for cure in load.cures if load in (mate := self._moulding_of[cure.index]).loads)

    def _own_faults(self, moulding: _Moulding, tool: str) -> int:
        shares = [mate.share for mate in moulding.mates if mate.tool == tool]
        overfull = bool(shares) and sum(shares) + moulding.share > 1
        return moulding.flaws[tool] + overfull + sum(rival.tool == tool for rival in moulding.rivals)

    def _faults(self, moulding: _Moulding, tool: str) -> float:
        present = moulding.tool
        moulding.tool = tool
        faults = self._own_faults(moulding, tool) + sum(map(self._load_faults, moulding.loads))
        moulding.tool = present
        return faults

    def _load_faults(self, load: ManualLoad) -> float:
        """One for each limit exceeded, and a little more by how far, so that coming nearer counts as a gain."""
        autoclave = load.autoclave
        tools = self.tools(load)
        count, area = layer_usage(tools, autoclave.layers, self._plant.settings)
        faults = sum(2 - (over.limit or 0) / over.used for over in exceeded([*usage(tools, autoclave), count, area]))
        faults += sum(1 for _ in class_obstacles(self._plant, autoclave, tools))
        if refused := self._refused.get(load):
            faults += (
                NO_LAYOUT * (self._kinds(load) in refused) + PULL_TO_SMALLER_TOOLS * area.used / autoclave.area_mm2
            )
        return faults

    def _kinds(self, load: ManualLoad) -> list[Tool]:
        return [replace(tool, name="") for tool in dict.fromkeys(self.tools(load))]


def _by_moulding(loads: Iterable[ManualLoad]) -> list[list[tuple[Cure, ManualLoad]]]:
    """The planned cures, grouped by their moulding."""
    groups: list[list[tuple[Cure, ManualLoad]]] = []
    planned = [(cure, load) for load in loads for cure in load.cures]
    for cure, load in sorted(planned, key=lambda pair: pair[0].index):
        if cure.opens or not groups or groups[-1][-1][0].index != cure.index - 1:
            groups.append([])
        groups[-1].append((cure, load))
    return groups


def _link_rivals(mouldings: Iterable[_Moulding]) -> None:
    """`mouldings` come in the order of their starts."""
    holding: dict[str, list[_Moulding]] = defaultdict(list)
    for moulding in mouldings:
        for tool in moulding.choices:
            holding[tool] = [other for other in holding[tool] if other.span[1] > moulding.span[0]]
        for other in dict.fromkeys(other for tool in moulding.choices for other in holding[tool]):
            may_share = moulding.load is other.load and moulding.share + other.share <= 1
            for one, another in ((moulding, other), (other, moulding)):
                (one.mates if may_share else one.rivals).append(another)
        for tool in moulding.choices:
            holding[tool].append(moulding)
