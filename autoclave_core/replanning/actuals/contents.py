"""Which pieces were in each run, and what became of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from autoclave_core.engine.model.plan import Placement, Plan
from autoclave_core.engine.model.plant import Actual, Step
from autoclave_core.engine.model.production import Finding, LoadOutcome
from autoclave_core.engine.model.routes import moulding_at
from autoclave_core.engine.scheduling.holds import cure_tools, moulding_tool
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.actuals.reports import PieceNames, Report
from autoclave_core.replanning.actuals.timetable import Run


@dataclass(frozen=True)
class Attempt:
    """One piece's cure in one run. It `is_named` if a row says that it was there."""

    order: str
    step: int
    tool: str
    outcome: LoadOutcome
    run: Run
    is_named: bool = False

    @property
    def went_in(self) -> bool:
        """Whether it went through a whole cure, for better or worse."""
        return self.run.outcome == "ran" and self.outcome in ("ran", "scrapped")


class _Doubts(NamedTuple):
    """What speaks against a piece being the one that a row means, the strongest sign first."""

    ran_elsewhere: bool
    was_scrapped: bool
    not_laid_up: bool
    on_other_tool: bool
    planned_start: datetime


class Contents:
    """Shares out the pieces among the runs: first those that have a report, as facts go before guesses."""

    def __init__(self, plan: Plan, runs: Sequence[Run], names: PieceNames) -> None:
        self.attempts: list[Attempt] = []
        self.findings: list[Finding] = []
        self._plan = plan
        self._names = names
        self._tools = cure_tools(plan)
        self._cured: set[tuple[str, int]] = set()
        self._scrapped: set[str] = set()
        self._taken_as_run = {run.load.name for run in runs if run.report is None and run.outcome == "ran"}
        reports = [run.report for run in runs if run.report]
        rows = Counter((each.name, row.order) for each in reports for row in each.rows if row.outcome == "ran")
        self._has_row_per_piece = any(count > 1 for (_, order), count in rows.items() if order)
        for run in sorted(runs, key=lambda run: run.report is None):
            planned = self._planned_in(run)
            if run.report:
                self._add(self._as_reported(run, run.report, planned))
            else:
                self._add([self._as_planned(placement, run, run.outcome) for placement in planned])
        self.attempts.sort(key=lambda attempt: attempt.run.load.start)

    def _add(self, attempts: Sequence[Attempt]) -> None:
        self.attempts += attempts
        for attempt in attempts:
            if attempt.outcome == "scrapped":
                self._scrapped.add(attempt.order)
                self._cured = {(order, step) for order, step in self._cured if order != attempt.order}
            elif attempt.outcome == "ran":
                self._cured.add((attempt.order, attempt.step))

    def _planned_in(self, run: Run) -> list[Placement]:
        """Return the load's planned cures that are still to do."""
        placements = self._plan.contents[run.planned.name] if run.planned else ()
        # What is scrapped in a later run was still there for a load that is only taken as run.
        scrapped = {each.order for each in self.attempts if each.outcome == "scrapped" and _is_before(each.run, run)}
        cured = {(each.order, each.step) for each in self.attempts if each.went_in}
        orders = self._plan.plant.orders
        return [
            p
            for p in placements
            if p.order in orders
            and p.step >= (orders[p.order].next_step or 0)
            and p.order not in scrapped
            and (p.order, p.step) not in cured
        ]

    def _as_planned(self, placement: Placement, run: Run, outcome: LoadOutcome) -> Attempt:
        return Attempt(placement.order, placement.step, placement.tool, outcome, run)

    def _as_reported(self, run: Run, report: Report, planned: Sequence[Placement]) -> list[Attempt]:
        attempts: list[Attempt] = []
        waiting = list(planned)
        # A row that scraps a piece may repeat one that lists it.
        rows = sorted(report.rows, key=lambda row: row.outcome not in ("scrapped", "left_out"))
        for position, row in enumerate(rows):
            if row.order or row.outcome in ("scrapped", "left_out"):
                is_first_of_its_kind = not any(
                    (r.order, r.outcome) == (row.order, row.outcome) for r in rows[:position]
                )
                attempts += self._of_row(run, report, row, waiting, attempts, is_first_of_its_kind)
        listed = [row for row in rows if row.outcome in ("ran", "aborted") and row.autoclave]
        lists_all = bool(report.orders) and report.has_own_number
        lists_all = lists_all or any(p.order in self._names.of(row) for row in listed for p in planned)
        for placement in waiting:
            is_out = lists_all and run.outcome != "not_run" and not self._is_implied(placement, run, rows)
            attempts.append(self._as_planned(placement, run, "left_out" if is_out else run.outcome))
        return attempts

    def _of_row(
        self, run: Run, report: Report, row: Actual, waiting: list[Placement], others: Sequence[Attempt], is_first: bool
    ) -> list[Attempt]:
        """Return the attempt that the row tells of, if any. Take its piece out of `waiting`."""
        pieces = self._names.of(row)
        outcome = row.outcome if row.outcome in ("scrapped", "left_out") else run.outcome
        meant = [placement for placement in waiting if placement.order in pieces]
        if meant:
            placement = min(meant, key=lambda p: (p.order != row.order, p.tool != row.tool))
            waiting.remove(placement)
            attempt = replace(self._as_planned(placement, run, outcome), is_named=outcome != "left_out")
            return [self._on_tool(self._first_in_line(attempt, row, others), row)]
        repeats_another_row = is_first and any(other.order in pieces for other in others)
        return [] if repeats_another_row else self._of_unplanned_row(run, report, row, outcome, others)

    def _of_unplanned_row(
        self, run: Run, report: Report, row: Actual, outcome: LoadOutcome, others: Sequence[Attempt]
    ) -> list[Attempt]:
        """Return the attempt, if any, of a row for which the plan has no piece left in this load."""
        pieces = self._names.of(row)
        planned_orders = [placement.order for placement in self._plan.contents.get(report.name, ())]
        was_planned = any(order in pieces for order in planned_orders)
        if not was_planned and not _says_it_was_there(report, row) and row.outcome != "not_run":
            error = Message("replan.not_in_load", load=report.name, order=row.order or "", orders=planned_orders)
            raise InputError(error)
        if outcome in ("left_out", "not_run"):
            return []
        added = self._added(run, row, outcome, others)
        if added and not was_planned:
            detail = Message("morning.added_to_run", order=added.order, run=report.name)
            self.findings.append(Finding("ran", detail, (added.order,), run.load.name))
        if not added and not any(other.order in pieces for other in others):
            code = "morning.no_cure_for_run" if pieces else "morning.unknown_in_run"
            detail = Message(code, order=row.order, run=report.name)
            self.findings.append(Finding("doubted", detail, (str(row.order),), run.load.name))
        return [self._on_tool(added, row)] if added else []

    def _is_implied(self, placement: Placement, run: Run, rows: Sequence[Actual]) -> bool:
        """Whether a row for the piece's order stands for this piece too, as in a log with one row for each order."""
        of_order = [row for row in rows if row.order != placement.order and placement.order in self._names.of(row)]
        if self._has_row_per_piece or not any(row.tool in (None, placement.tool) for row in of_order):
            return False
        detail = Message("morning.piece_implied", order=placement.order, load=run.load.name)
        is_sure = all(row.outcome != "scrapped" for row in of_order)
        self.findings.append(Finding("ran" if is_sure else "doubted", detail, (placement.order,), run.load.name))
        return True

    def _added(self, run: Run, row: Actual, outcome: LoadOutcome, others: Sequence[Attempt]) -> Attempt | None:
        """Return the cure of the row's order that was likeliest to go in a load that was not planned for it."""
        plant = self._plan.plant
        taken = {other.order for other in others}
        attempts = []
        for name in self._names.of(row):
            if name not in plant.orders or name in taken:
                continue
            if step := self._next_cure(name, run):
                order = plant.orders[name]
                tool = moulding_tool(order, moulding_at(plant, order, step.number), self._tools) or step.tools[0]
                attempts.append(Attempt(name, step.number, tool, outcome, run, is_named=True))
        return min(attempts, key=lambda attempt: self._doubts_about(attempt, row), default=None)

    def _doubts_about(self, attempt: Attempt, row: Actual) -> _Doubts:
        placement = self._plan.placement_of.get((attempt.order, attempt.step))
        load = self._plan.load_by_name.get(placement.load) if placement else None
        return _Doubts(
            ran_elsewhere=load is not None and load.name in self._taken_as_run,
            was_scrapped=attempt.order in self._scrapped,
            not_laid_up=not self._plan.plant.orders[attempt.order].tool,
            on_other_tool=attempt.tool != row.tool,
            planned_start=load.start if load else datetime.max,
        )

    def _next_cure(self, name: str, run: Run) -> Step | None:
        plant = self._plan.plant
        order = plant.orders[name]
        steps = plant.routes[order.part] if name in self._scrapped else plant.steps_left(order)
        cures = [step for step in steps if step.kind == "cure" and (name, step.number) not in self._cured]
        if run.load.program in plant.program_minutes:
            cures = [step for step in cures if step.program == run.load.program]
        return cures[0] if cures else None

    def _first_in_line(self, attempt: Attempt, row: Actual, others: Sequence[Attempt]) -> Attempt:
        """Return the attempt for a piece of the same order that was still waiting on this tool, if there is one."""
        taken = {other.order for other in others}
        for earlier in self.attempts:
            is_waiting = earlier.outcome in ("aborted", "left_out", "not_run") and earlier.order not in self._scrapped
            is_alike = (earlier.step, earlier.tool) == (attempt.step, attempt.tool) and earlier.order not in taken
            is_uncured = (earlier.order, earlier.step) not in self._cured
            if is_waiting and is_alike and is_uncured and earlier.order in self._names.of(row):
                return replace(attempt, order=earlier.order)
        return attempt

    def _on_tool(self, attempt: Attempt, row: Actual) -> Attempt:
        return replace(attempt, tool=str(row.tool)) if row.tool in self._plan.plant.tools else attempt


def _says_it_was_there(report: Report, row: Actual) -> bool:
    """Return whether the log puts the row's order in this run, and does not only name a planned load."""
    is_logged = report.has_own_number or bool(row.autoclave) or row.outcome in ("ran", "aborted")
    return is_logged or any(other.order == row.order and other.outcome == "ran" for other in report.rows)


def _is_before(run: Run, other: Run) -> bool:
    return run.load.start <= other.load.start
