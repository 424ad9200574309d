"""The rows of the actuals, gathered by run, each with the load that it is about."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import get_args

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Actual, Plant
from autoclave_core.engine.model.production import LoadOutcome, PastCure, order_of
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.io.schema.words import key
from autoclave_core.messages import Message

SAME_SLOT = timedelta(hours=6)  # a run this near to a load's start, in its autoclave, is probably that load
SAME_LOAD = timedelta(days=1)  # further apart, a run before the horizon is not a load that we remember


@dataclass(frozen=True)
class Report:
    """All rows on one run. It is a `planned` load, or the load of some `past` cures, or neither."""

    name: str
    rows: tuple[Actual, ...]
    outcome: LoadOutcome | None  # of the whole load; None if the rows only scrap parts
    start: datetime | None
    end: datetime | None
    autoclave: str | None
    program: str | None
    has_own_number: bool = False  # rather than a name from one of our plans
    is_history: bool = False  # it began before the horizon
    planned: Load | None = None
    past: tuple[PastCure, ...] = ()

    @property
    def orders(self) -> list[str]:
        return list(dict.fromkeys(row.order for row in self.rows if row.order))


class PieceNames:
    """Finds the pieces that a row means. A log has the ERP's numbers, which may stand for several pieces or lines."""

    def __init__(self, plant: Plant) -> None:
        parts = {piece.name: piece.part for piece in plant.made_pieces}
        parts |= {name: order.part for name, order in plant.orders.items()}
        self._parts = parts
        listed_as = {count.order: count.listed_as for count in plant.order_counts}
        self._by_order: dict[str | None, list[str]] = defaultdict(list)
        self._by_document: dict[str, list[str]] = defaultdict(list)
        for piece in dict.fromkeys([*parts, *(cure.order for cure in plant.past_cures)]):
            order = order_of(piece)
            for name in {piece, order, listed_as.get(order)}:
                self._by_order[name].append(piece)
            if order.endswith(f"-{parts.get(piece)}"):
                self._by_document[order.removesuffix(f"-{parts[piece]}")].append(piece)
            elif order.rpartition("-")[2].isdecimal():
                self._by_document[order.rpartition("-")[0]].append(piece)

    def of(self, row: Actual) -> list[str]:
        if not row.order:
            return []
        pieces = self._by_order.get(row.order) or self._by_document.get(row.order, [])
        return [piece for piece in pieces if row.part and self._parts.get(piece) == row.part] or pieces

    def shared(self, report: Report, pieces: Iterable[str]) -> int:
        """Return how many of the report's orders have one of these pieces."""
        among = set(pieces)
        return len({row.order for row in report.rows if among.intersection(self.of(row))})


def reports_of(plan: Plan, moment: datetime, actuals: Iterable[Actual], names: PieceNames) -> list[Report]:
    """Return the runs that the actuals tell of, less those of a log that began at `moment` or later."""
    matcher = _Matcher(plan, moment, names)
    reports = [_report(plan.plant, rows) for rows in _rows_by_run(actuals)]
    reports = [matcher.by_name(report) for report in reports]
    reports.sort(key=lambda report: report.start or datetime.min)
    return [matcher.by_contents(each) for each in reports if not (each.start and each.start >= moment)]


def _rows_by_run(actuals: Iterable[Actual]) -> list[list[Actual]]:
    """Gather the rows. A name may stand for two runs: in two autoclaves, or before and after an abort."""
    runs: dict[str, list[list[Actual]]] = defaultdict(list)
    for row in map(_checked, actuals):
        namesakes = runs[row.load]
        same = [rows for rows in namesakes if all(_may_be_one_run(row, other) for other in rows)]
        if same:
            same[-1].append(row)
        else:
            namesakes.append([row])
    return [rows for namesakes in runs.values() for rows in namesakes]


def _may_be_one_run(row: Actual, other: Actual) -> bool:
    starts = {row.start, other.start} - {None}
    autoclaves = {row.autoclave, other.autoclave} - {None}
    return len(starts) < 2 and len(autoclaves) < 2


def _checked(row: Actual) -> Actual:
    outcome = row.outcome or "ran"
    if outcome not in get_args(LoadOutcome):
        raise InputError(Message("replan.bad_outcome", outcome=outcome, choices=get_args(LoadOutcome)))
    start = parse_moment(row.start) if row.start else None
    end = parse_moment(row.end) if row.end else None
    return replace(row, load=str(row.load), outcome=outcome, start=start, end=end)


def _report(plant: Plant, rows: Sequence[Actual]) -> Report:
    name = rows[0].load
    outcomes = {row.outcome for row in rows}
    start = next((row.start for row in rows if row.start), None)
    end = max((row.end for row in rows if row.end), default=None)
    outcome: LoadOutcome | None = None
    if "aborted" in outcomes:
        outcome = "aborted"
    elif start or end or outcomes & {"ran", "left_out"}:
        outcome = "ran"
    if "not_run" in outcomes:
        if outcome:
            raise InputError(Message("replan.actuals_disagree", load=name))
        outcome = "not_run"
    autoclave = next((row.autoclave for row in rows if row.autoclave), None)
    program = next((row.program for row in rows if row.program), None)
    autoclave = _as_spelt_in(plant.autoclaves, autoclave)
    program = _as_spelt_in(plant.program_minutes, program)
    return Report(name, tuple(rows), outcome, start, end, autoclave, program)


def _as_spelt_in(known: Iterable[str], name: str | None) -> str | None:
    if name is None or name in known:
        return name
    return next((each for each in known if key(each) == key(name)), name)


class _Matcher:
    """Gives each report its load: by its name where that is known, and else by its orders and its time."""

    def __init__(self, plan: Plan, moment: datetime, names: PieceNames) -> None:
        self._plan = plan
        self._moment = moment
        self._names = names
        self._first = plan.plant.settings.horizon_start
        self._taken: set[str] = set()  # planned loads that have their report
        loads: dict[tuple[str, str, datetime], list[PastCure]] = defaultdict(list)
        for cure in plan.plant.past_cures:
            loads[cure.load, cure.autoclave, cure.start].append(cure)
        self._past_loads = [tuple(cures) for cures in loads.values()]
        self._unreported = [cures for cures in self._past_loads if cures[0].run is None]

    def by_name(self, report: Report) -> Report:
        load = self._plan.load_by_name.get(report.name)
        past = self._past_namesake(report)
        if past and (load is None or self._is_old_news(report, load, past)):
            self._unreported = [cures for cures in self._unreported if cures is not past]
            return replace(report, past=past, is_history=True, has_own_number=report.name != past[0].load)
        if load is None:
            if not (report.start or (report.autoclave and report.orders)):
                known_name("load", report.name, self._plan.load_by_name)
            is_history = report.start is not None and report.start < self._first
            return replace(report, has_own_number=True, is_history=is_history)
        if report.start and not self._first <= report.start < self._moment:
            times = {"start": report.start, "first": self._first, "moment": self._moment}
            raise InputError(Message("replan.bad_start", load=load.name, **times))
        if report.outcome in ("ran", "aborted") and not report.start and load.start >= self._moment:
            raise InputError(Message("replan.not_due_yet", load=load.name, start=load.start, moment=self._moment))
        if report.outcome != "aborted":
            if load.name in self._taken:
                raise InputError(Message("replan.actuals_disagree", load=load.name))
            self._taken.add(load.name)
        return replace(report, planned=load)

    def by_contents(self, report: Report) -> Report:
        if report.planned or report.past:
            return report
        if report.is_history:
            return replace(report, past=self._likeliest_past(report))
        load = self._likeliest_planned(report)
        if load and report.outcome != "aborted":
            self._taken.add(load.name)
        return replace(report, planned=load)

    def _past_namesake(self, report: Report) -> tuple[PastCure, ...]:
        namesakes = [cures for cures in self._past_loads if report.name in (cures[0].load, cures[0].run)]
        if report.start is None:
            return namesakes[-1] if namesakes else ()
        if report.start >= self._first:
            # One of our loads that was taken as begun may have started only since. A run's number may come again.
            namesakes = [cures for cures in namesakes if cures[0].run is None]
        elif report.autoclave:
            namesakes = [cures for cures in namesakes if cures[0].run is None or cures[0].autoclave == report.autoclave]
        start = report.start
        return min(namesakes, key=lambda cures: abs(cures[0].start - start), default=())

    def _is_old_news(self, report: Report, load: Load, past: Sequence[PastCure]) -> bool:
        """Whether a name that both this plan and an earlier one have means the earlier load."""
        if report.start:
            return report.start < self._first
        in_load = self._names.shared(report, (p.order for p in self._plan.contents[load.name]))
        return load.start >= self._moment or in_load < self._names.shared(report, (cure.order for cure in past))

    def _likeliest_past(self, report: Report) -> tuple[PastCure, ...]:
        start = report.start or self._first
        near = [cures for cures in self._unreported if abs(cures[0].start - start) <= SAME_LOAD]
        loads = {Load(cures[0].load, cures[0].autoclave, "", cures[0].start, cures[0].end): cures for cures in near}
        load = self._likeliest(report, {load: [cure.order for cure in cures] for load, cures in loads.items()})
        if load is None:
            return ()
        self._unreported.remove(loads[load])
        return loads[load]

    def _likeliest_planned(self, report: Report) -> Load | None:
        is_known_program = report.program in self._plan.plant.program_minutes
        candidates = {}
        for load in self._plan.loads:
            if load.name in self._taken or load.start < self._first:
                continue
            if is_known_program and load.program != report.program:
                continue
            pieces = [placement.order for placement in self._plan.contents[load.name]]
            # A load that was not due has run early only if most of it went in.
            is_mostly_in = 2 * self._names.shared(report, pieces) > len(set(map(order_of, pieces)))
            if load.start < self._moment or not report.orders or is_mostly_in:
                candidates[load] = pieces
        return self._likeliest(report, candidates)

    def _likeliest(self, report: Report, candidates: dict[Load, list[str]]) -> Load | None:
        ranks = {}
        for load, pieces in candidates.items():
            apart = abs(load.start - (report.start or self._first))
            is_in_slot = report.autoclave in (None, load.autoclave) and apart <= SAME_SLOT
            shared = self._names.shared(report, pieces)
            if shared or (is_in_slot and not report.orders):
                ranks[load] = (is_in_slot, shared, -apart)
        return max(ranks, key=ranks.__getitem__, default=None)
