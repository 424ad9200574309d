"""How far a piece has got, where our record and the export may differ."""

from dataclasses import replace

from autoclave_core.engine.model.plant import Order, Plant, Step
from autoclave_core.engine.model.production import Finding, FindingKind
from autoclave_core.engine.model.routes import moulding_under_way
from autoclave_core.messages import Message
from autoclave_core.replanning.exports.matching import KnownOrder
from autoclave_core.replanning.route_changes import new_numbers


class Progress:
    """Settles each piece's next step, tool and out-time clock, and gathers what it has to doubt in `findings`."""

    def __init__(self, rolled: Plant, export: Plant) -> None:
        self.findings: list[Finding] = []
        self._rolled = rolled
        self._export = export
        self._scrapped = {cure.order for cure in rolled.past_cures if cure.outcome == "scrapped"}
        last_outcomes = {cure.order: cure.outcome for cure in rolled.past_cures}
        self._missed = {name for name, outcome in last_outcomes.items() if outcome not in ("ran", "scrapped")}

    def awaits_missed_cure(self, piece: Order) -> bool:
        """Whether its last load was aborted, did not run, or ran without it."""
        return piece.name in self._missed and piece.next_step is not None

    def in_todays_route(self, piece: Order) -> Order:
        """Return the piece at the same point of its route in the export, whose steps may be others."""
        old = self._rolled.routes[piece.part]
        new = self._export.routes[piece.part]
        if piece.next_step is not None and old != new:
            piece = replace(piece, next_step=self._next_step(piece, old, new))
            if not moulding_under_way(self._export, piece):
                piece = replace(piece, tool=None)
        if piece.tool and piece.tool not in self._export.tools:
            self._find("doubted", "morning.tool_unlisted", piece, tool=piece.tool)
            piece = replace(piece, tool=None)
        return piece

    def of_only_piece(self, ours: Order, stated: Order) -> Order:
        """Return the export's order with our progress, unless its own is further on and no fact is against that."""
        skipped = self._steps_between(ours, stated)
        if ours.name in self._scrapped:
            if skipped:
                self._find("doubted", "morning.scrap_not_shown", ours, step=stated.next_step)
            return _with_progress(stated, ours)
        if any(step.kind == "cure" for step in skipped):
            if self.awaits_missed_cure(ours):
                self._find("doubted", "morning.cure_not_run", ours, step=stated.next_step)
                return _with_progress(stated, ours)
            self._find("doubted", "morning.cure_unseen", ours, step=stated.next_step)
            return self._further_on(ours, stated, skipped)
        if skipped:
            return self._further_on(ours, stated, skipped)
        if stated.next_step == ours.next_step:
            return replace(stated, tool=stated.tool or ours.tool, laid_up=stated.laid_up or ours.laid_up)
        return _with_progress(stated, ours)

    def of_one_piece(self, ours: Order, stated: Order, known: KnownOrder) -> Order:
        """As `of_only_piece`, for an order of several. Its row has one next step, which may be true of only one."""
        skipped = self._steps_between(ours, stated)
        has_begun = any(piece.next_step or piece.name in self._scrapped for piece in known.left)
        if not skipped or known.made or has_begun:
            return _with_progress(stated, ours)
        if any(step.kind == "cure" for step in skipped):
            self._find("doubted", "morning.cure_of_several", ours, step=stated.next_step)
            return _with_progress(stated, ours)
        return stated

    def _steps_between(self, ours: Order, stated: Order) -> list[Step]:
        """Return the steps that we have as still to do, and the export as done."""
        return [step for step in self._export.steps_left(ours) if step.number < (stated.next_step or 0)]

    def _further_on(self, ours: Order, stated: Order, skipped: list[Step]) -> Order:
        """Return the export's order, with our tool and out-time clock where it gives none and they still hold."""
        rest = moulding_under_way(self._export, ours)
        is_on_same_tool = any(step.number == stated.next_step for step in rest)
        tool = ours.tool if is_on_same_tool else None
        laid_up = None if any(step.kind == "cure" for step in skipped) else ours.laid_up
        return replace(stated, tool=stated.tool or tool, laid_up=stated.laid_up or laid_up)

    def _next_step(self, piece: Order, old: tuple[Step, ...], new: tuple[Step, ...]) -> int:
        """Return the first step after those that the piece has had. A cure that it has not had is never passed."""
        numbers = new_numbers(old, new)
        had = {numbers[step.number] for step in old if step.number < (piece.next_step or 0) and step.number in numbers}
        reached = max(had, default=-1)
        passed = [step for step in new if step.number < reached and step.number not in had]
        cure = next((step for step in passed if step.kind == "cure"), None)
        if cure:
            reached = max((number for number in had if number < cure.number), default=-1)
        next_step = next((step.number for step in new if step.number > reached), reached + 1)
        programs = {numbers.get(step.number): step.program for step in old}
        is_cured_otherwise = any(s.number in had and s.kind == "cure" and s.program != programs[s.number] for s in new)
        if cure:
            self._find("reset", "morning.cure_inserted", piece, cure=cure.number, step=next_step)
        elif passed or is_cured_otherwise:
            self._find("doubted", "morning.route_changed_behind", piece, step=next_step)
        elif next_step != piece.next_step or len(old) != len(new):
            self._find("doubted", "morning.route_changed", piece, old=piece.next_step, step=next_step)
        return next_step

    def _find(self, kind: FindingKind, code: str, piece: Order, **values: object) -> None:
        self.findings.append(Finding(kind, Message(code, order=piece.name, **values), (piece.name,)))


def _with_progress(stated: Order, ours: Order) -> Order:
    return replace(stated, next_step=ours.next_step, tool=ours.tool, laid_up=ours.laid_up)
