"""The steps around the runs. Each is done as planned, unless its part or its tool is not there in time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_minute, to_moment
from autoclave_core.engine.model.plan import Placement, Plan
from autoclave_core.engine.model.plant import Order, Step
from autoclave_core.engine.model.production import Finding
from autoclave_core.engine.model.routes import is_under_way, moulding_at, out_since
from autoclave_core.engine.scheduling.booking import timed_steps
from autoclave_core.engine.scheduling.crews import Spells, step_work
from autoclave_core.engine.scheduling.holds import cure_tools, moulding_tool
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.actuals.contents import Attempt
from autoclave_core.replanning.actuals.timetable import Run

Moulding = tuple[Step, ...]


class _Done(NamedTuple):
    step: Step
    spells: Spells


@dataclass
class _Piece:
    """How far one order has got."""

    order: Order
    free_from: int = -NEVER  # when its last step ends
    curable_from: int = -NEVER  # when its last cure ends, or its tool is free
    done: list[_Done] = field(default_factory=list)
    is_stopped: bool = False

    def do(self, step: Step, spells: Spells) -> None:
        self.done.append(_Done(step, spells))
        self.free_from = spells.end

    def finish_by(self, minute: int) -> None:
        """Take its steps so far as done by then, whatever the plan had said."""
        in_no_time = Spells.single(minute, minute)
        self.done = [each if each.spells.end <= minute else _Done(each.step, in_no_time) for each in self.done]
        self.free_from = min(self.free_from, minute)


class _Stay(NamedTuple):
    """A part on a tool. Others in its `load` may share the tool."""

    until: int
    load: str | None
    moulding: Moulding = ()


class _Turn(NamedTuple):
    minute: int  # by which the parts take their turns on a tool
    piece: _Piece
    step: Step


class Replay:
    """Goes through the steps of all orders, a moulding at a time.

    `remade` has the orders to be made again, each with its next step; None is the first.
    """

    def __init__(self, timing: Timing, plan: Plan, moment: datetime, attempts: Sequence[Attempt]) -> None:
        self.findings: list[Finding] = []
        self.remade: dict[str, int | None] = {each.order: None for each in attempts if each.outcome == "scrapped"}
        self._timing = timing
        self._moment = to_minute(moment)
        self._attempts = attempts
        self._last_attempt = {(each.order, each.step): each for each in attempts}
        self._last_attempt |= {(each.order, each.step): each for each in attempts if each.went_in}
        self._plan = _with_real_placements(plan, attempts)
        self._tools = cure_tools(self._plan)
        self._planned = {(order, step.number): spells for order, step, spells in step_work(plan, timing.shifts)}
        self._pieces = {name: _Piece(order) for name, order in plan.plant.orders.items()}
        self._stays: dict[str | None, dict[str, _Stay]] = defaultdict(dict)  # by tool, then order
        self._take_up_running_work()
        turns = [turn for piece in self._pieces.values() for turn in self._turns_of(piece)]
        for _, piece, step in sorted(turns, key=lambda turn: turn.minute):
            if not piece.is_stopped:
                self._do(piece, step)
        self.findings += self._impossible_cures()

    def plan(self, runs: Sequence[Run]) -> Plan:
        """Return the plan with the runs in place of their loads. From the moment on, it still has what was planned."""
        work = ((name, *each) for name, piece in self._pieces.items() for each in piece.done)
        steps, spells = timed_steps(self._timing, work)
        overtaken = {run.planned.name for run in runs if run.planned}
        loads = [run.load for run in runs if run.outcome != "not_run"]
        loads += (load for load in self._plan.loads if load.name not in overtaken)
        return replace(self._plan, loads=tuple(loads), steps=steps, work=spells)

    def has_happened(self, attempt: Attempt) -> bool:
        """Whether the attempt is more than a guess that the piece's own steps rule out."""
        return attempt.outcome != "ran" or self._is_done(self._pieces[attempt.order], attempt.step)

    def laid_up(self, attempt: Attempt) -> datetime | None:
        """Return when the out-time clock for this cure began."""
        piece = self._pieces[attempt.order]
        earlier = ((step, to_moment(spells.start)) for step, spells in piece.done if step.number < attempt.step)
        return out_since(piece.order.laid_up, earlier)

    # The order of the steps

    def _take_up_running_work(self) -> None:
        plant = self._plan.plant
        for running in plant.running_steps:
            if piece := self._pieces.get(running.order):
                piece.free_from = max(piece.free_from, to_minute(running.end))
                if running.load:
                    piece.curable_from = piece.free_from
        for hold in plant.held_tools:
            self._stays[hold.tool][hold.order] = _Stay(to_minute(hold.until), None)

    def _turns_of(self, piece: _Piece) -> Iterator[_Turn]:
        plant = self._plan.plant
        minute = -NEVER
        for position, step in enumerate(plant.steps_left(piece.order)):
            moulding = moulding_at(plant, piece.order, step.number)
            if moulding and step is moulding[0]:
                minute = max(minute, self._turn_on_tool(piece, moulding))
            elif moulding and position == 0 and is_under_way(piece.order, moulding):
                self._stay(piece, moulding, NEVER)
            yield _Turn(minute, piece, step)

    def _turn_on_tool(self, piece: _Piece, moulding: Moulding) -> int:
        """Return the moulding's planned start. But parts that rows name keep their order, and go before guesses."""
        name = piece.order.name
        attempts = [self._last_attempt.get((name, step.number)) for step in moulding]
        own = next((attempt for attempt in attempts if attempt and attempt.went_in), None)
        if own and own.is_named:
            return to_minute(own.run.load.start)
        planned = self._planned.get((name, moulding[0].number))
        if planned is None:
            return to_minute(own.run.load.start) if own else NEVER
        tool = moulding_tool(piece.order, moulding, self._tools)
        named = [each.run.load.start for each in self._attempts if each.is_named and each.went_in and each.tool == tool]
        ahead = [to_minute(start) + 1 for start in named if own is None or start < own.run.load.start]
        return max([planned.start, *ahead])

    # One step

    def _do(self, piece: _Piece, step: Step) -> None:
        moulding = moulding_at(self._plan.plant, piece.order, step.number)
        ready = piece.free_from + self._timing.transfer
        if moulding and step is moulding[0]:
            tool = str(moulding_tool(piece.order, moulding, self._tools))
            for stay in self._rivals(piece, moulding).values():
                piece.curable_from = max(piece.curable_from, stay.until)
                ready = max(ready, self._timing.free_again(tool, stay.until))
        if step.kind == "cure":
            self._cure(piece, step, moulding)
        elif spells := self._spells_from(piece, step, ready):
            piece.do(step, spells)
            is_leaving = bool(moulding) and step is moulding[-1]
            self._stay(piece, moulding, spells.end if is_leaving else NEVER)
        else:
            piece.is_stopped = True

    def _spells_from(self, piece: _Piece, step: Step, ready: int) -> Spells | None:
        """Return the planned work, put off until `ready` if need be. None if it cannot be done, or was not planned."""
        spells = self._planned.get((piece.order.name, step.number))
        if spells and spells.start < ready < NEVER:
            spells = self._timing.shifts.forward([step], ready)[0]
        if spells and max(ready, spells.end) < NEVER and spells.start >= self._timing.start:
            return spells
        # If a row has the part in the next cure, this step was done somehow.
        left = self._plan.plant.steps_left(piece.order)
        cure = next((each for each in left if each.kind == "cure" and each.number > step.number), None)
        attempt = self._last_attempt.get((piece.order.name, cure.number)) if cure else None
        if attempt and attempt.is_named and attempt.run.outcome != "not_run":
            start = to_minute(attempt.run.load.start)
            return Spells.single(start, start)
        return None

    def _cure(self, piece: _Piece, step: Step, moulding: Moulding) -> None:
        attempt = self._last_attempt.get((piece.order.name, step.number))
        piece.is_stopped = True
        if attempt is None:
            return
        start = to_minute(attempt.run.load.start)
        end = to_minute(attempt.run.load.end)
        if attempt.is_named and attempt.run.outcome != "not_run":
            self._refuse_two_cures_at_once(piece, attempt)
            self._clear_tool(piece, moulding, attempt)
        elif start < piece.curable_from:
            return
        if attempt.outcome == "left_out":
            self._leave_out(piece, moulding, attempt)
        elif attempt.run.outcome == "aborted":
            piece.finish_by(start)
        if not attempt.went_in:
            return
        piece.finish_by(start)
        piece.do(step, Spells.single(start, end))
        piece.curable_from = end
        piece.is_stopped = attempt.outcome == "scrapped"
        self._stay(piece, moulding, end if piece.is_stopped or step is moulding[-1] else NEVER)

    def _refuse_two_cures_at_once(self, piece: _Piece, attempt: Attempt) -> None:
        load = attempt.run.load
        for step, spells in piece.done:
            if step.kind == "cure" and spells.end > to_minute(load.start):
                other = self._last_attempt[attempt.order, step.number].run.load.name
                raise InputError(Message("morning.part_in_two", order=attempt.order, first=other, second=load.name))

    def _leave_out(self, piece: _Piece, moulding: Moulding, attempt: Attempt) -> None:
        """A part cannot have stayed behind on a tool that went in."""
        mates = (each for each in self._attempts if each.run is attempt.run and each.tool == attempt.tool)
        if any(mate.went_in for mate in mates):
            self.remade.setdefault(attempt.order, moulding[0].number)
            detail = Message("replan.not_on_shared_tool", order=attempt.order, tool=attempt.tool)
            self.findings.append(Finding("reset", detail, (attempt.order,), attempt.run.load.name))
            self._stay(piece, moulding, to_minute(attempt.run.load.start))

    # Tools

    def _stay(self, piece: _Piece, moulding: Moulding, until: int) -> None:
        if moulding:
            tool = moulding_tool(piece.order, moulding, self._tools)
            self._stays[tool][piece.order.name] = _Stay(until, self._load_of(piece, moulding), moulding)

    def _rivals(self, piece: _Piece, moulding: Moulding) -> dict[str, _Stay]:
        """Return the stays on the piece's tool, by order, but for those that share it in one load."""
        tool = moulding_tool(piece.order, moulding, self._tools)
        load = self._load_of(piece, moulding)
        stays = self._stays[tool] if tool else {}
        return {name: stay for name, stay in stays.items() if stay.load is None or stay.load != load}

    def _clear_tool(self, piece: _Piece, moulding: Moulding, attempt: Attempt) -> None:
        """A named part was on its tool, so the cured parts before it had been taken off."""
        start = to_minute(attempt.run.load.start)
        for name, stay in self._rivals(piece, moulding).items():
            other = self._pieces.get(name)
            if other is None or other is piece or stay.until <= start or not stay.moulding:
                continue
            left = [step for step in stay.moulding if not self._is_done(other, step.number)]
            is_cured = all(step.kind != "cure" for step in left) and other.curable_from <= start
            if is_cured:
                other.finish_by(start)
                for step in left:
                    other.do(step, Spells.single(start, start))
                self._stay(other, stay.moulding, start)
            elif name not in self.remade:
                detail = Message("morning.tool_was_taken", order=attempt.order, tool=attempt.tool, other=name)
                self.findings.append(Finding("doubted", detail, (attempt.order, name), attempt.run.load.name))

    def _load_of(self, piece: _Piece, moulding: Moulding) -> str | None:
        placements = (self._plan.placement_of.get((piece.order.name, step.number)) for step in moulding)
        return next((placement.load for placement in placements if placement), None)

    def _is_done(self, piece: _Piece, number: int) -> bool:
        return number < (piece.order.next_step or 0) or any(step.number == number for step, _ in piece.done)

    def _impossible_cures(self) -> Iterator[Finding]:
        orders = defaultdict(list)
        for attempt in self._attempts:
            if not self.has_happened(attempt):
                orders[attempt.run.load.name].append(attempt.order)
        for load, names in orders.items():
            detail = Message("replan.cannot_have_run", load=load, orders=names, count=len(names))
            yield Finding("doubted", detail, tuple(names), load)


def _with_real_placements(plan: Plan, attempts: Sequence[Attempt]) -> Plan:
    """Return the plan with each cure in the load that it went in. Where an added tool lay is not known."""
    placements = dict(plan.placement_of)
    for each in attempts:
        if each.went_in or each.is_named:
            unknown = Placement("", each.order, each.step, "", 1, 0, 0, False)
            planned = placements.get((each.order, each.step), unknown)
            placements[each.order, each.step] = replace(planned, load=each.run.load.name, tool=each.tool)
    return replace(plan, placements=tuple(placements.values()))
