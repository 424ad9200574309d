"""The plant, the plan and the status as plain data for the board, in the current language.

`static/data.d.ts` declares its shape. Times are minutes on the plant's clock, so the browser's time zone
plays no part.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise
from typing import Any

from autoclave_core.engine.model.changeovers import TimedGap, gaps_of
from autoclave_core.engine.model.clock import Span, merged, to_minute
from autoclave_core.engine.model.measures import Measures, outcomes
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Absence, Autoclave, Period, Plant, crew_name
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.engine.scheduling.crews import crew_demand
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.engine.scheduling.waiting import waiting_loads
from autoclave_core.io.schema.measures import measure_label, measure_text
from autoclave_core.messages import catalogue, say, words
from autoclave_core.mornings import Reconciliation
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.saved_plans import report_of
from autoclave_core.panel.spoiling import spoiling_parts
from autoclave_core.panel.status import BackgroundJob
from autoclave_core.panel.wording import outage_in_words
from autoclave_core.replanning import Changes, changes
from autoclave_core.reports.printing import plan_version
from autoclave_core.views.contents import contents_of, rules_of_order, rules_of_tool
from autoclave_core.views.theme import ink_on, program_colours

Data = dict[str, Any]

# Each with the sign of a change for the better.
_FIGURES = {"loads": -1, "utilisation": 1, "late_orders": -1, "cures_unplanned": -1, "cost": -1}


def words_data(language: str) -> Data:
    entries = {}
    for code, entry in catalogue("panel").items():
        if language == "zh":
            entries[code] = {"one": entry.chinese, "many": entry.chinese}
        else:
            entries[code] = {"one": entry.one, "many": entry.many}
    return {"language": language, "entries": entries}


def minute(moment: datetime | None) -> int | None:
    return to_minute(moment) if moment else None


def plant_data(plant: Plant) -> Data:
    settings = plant.settings
    timing = Timing(plant)
    start = to_minute(settings.horizon_start)
    end = to_minute(settings.horizon_end)
    working = {crew: WorkTime(plant, crew).within(start, end) for crew in plant.crews}

    found = {finding.detail for finding in plant.findings}

    def lane(autoclave: Autoclave) -> Data:
        """Its shifts are its operators' if it needs them, and else those of any crew."""
        crews = list(working) if autoclave.attended == "no" else [autoclave.crew]
        shifts = merged([span for crew in crews for span in working[crew]])
        off = [(a[1], b[0]) for a, b in pairwise([(start, start), *shifts, (end, end)])] if plant.shifts else []
        return {
            "name": autoclave.name,
            "layers": [{"number": x.number, "length": x.length_mm, "width": x.width_mm} for x in autoclave.layers],
            "off": _within(off, start, end),
            "closed": _within(timing.closed("autoclave", autoclave.name), start, end),
            "running": [
                {"name": load.name, "program": load.program, "start": minute(load.start), "end": minute(load.end)}
                for load in plant.running_loads
                if load.autoclave == autoclave.name and load.end > settings.horizon_start
            ],
        }

    return {
        "name": plant.name,
        "simulated": settings.simulated,
        "size": say("panel.size", orders=len(plant.orders), autoclaves=len(plant.autoclaves), tools=len(plant.tools)),
        "start": start,
        "end": end,
        "changeover": settings.changeover_minutes,
        "clearance": settings.clearance_mm,
        "settings": {
            "changeover_h": settings.changeover_h,
            "transfer_h": settings.transfer_h,
            "max_area_share": round(100 * settings.max_area_share, 6),
            "max_parts_per_layer": settings.max_parts_per_layer,
            "change_cost": settings.change_cost,
            "max_wait_days": settings.max_wait_days,
            "overrun": round(100 * settings.overrun, 6),
        },
        "autoclaves": [lane(autoclave) for autoclave in plant.autoclaves.values()],
        "colours": {program: {"fill": fill, "ink": ink_on(fill)} for program, fill in program_colours(plant).items()},
        "crews": [{"name": crew, "label": words(crew_name(crew))} for crew in plant.crews],
        "tools": list(plant.tools),
        "parts": {part: [tool for step in route for tool in step.tools] for part, route in plant.routes.items()},
        "orders": [
            {
                "name": order.name,
                "part": order.part,
                "priority": order.priority,
                "due": minute(order.due),
                "set": order.together,
                "rules": [words(rule) for rule in rules_of_order(plant, order)],
            }
            for order in plant.orders.values()
        ],
        "downtime": _outages(plant.downtime, settings.horizon_start),
        "absences": _outages(plant.absences, settings.horizon_start),
        "findings": [
            {"kind": each.kind, "label": say(f"morning.kind_{each.kind}"), "text": words(each.detail)}
            for each in Reconciliation.of(plant).findings
        ],
        "warnings": [words(warning) for warning in plant.warnings if warning not in found],
        "notes": [words(note) for note in plant.notes],
    }


class LoadsData:
    """Each load with its tools. An edit leaves most loads as the browser has them, and those go as their names."""

    def __init__(self) -> None:
        self._plant: Plant | None = None
        self._sent: set[object] = set()

    def __call__(self, plan: Plan | None, any_sent: bool = False) -> list[Data | str]:
        sent = self._sent
        self._sent = set()
        if not plan:
            return []
        plant = plan.plant
        known = sent if any_sent and (self._plant is plant or self._plant == plant) else set()
        self._plant = plant
        loads: list[Data | str] = []
        for each in gaps_of(plant, plan.loads):
            load = each.load
            if load.autoclave in plant.autoclaves:  # a broken plan may name others
                key = (each, plan.contents[load.name])
                loads.append(load.name if key in known else _load_data(plan, load, each))
                self._sent.add(key)
        return loads


def plan_data(plan: Plan, previous: Plan | None, broken: bool) -> Data:
    """All but its loads."""
    plant = plan.plant
    changed = changes(previous, plan) if previous else None
    orders: dict[str, Data] = {}
    for outcome in outcomes(plant, plan):
        facts = {"late": 24 * outcome.days_late, "unplanned": outcome.cures_unplanned}
        orders[outcome.order.name] = {name: value for name, value in facts.items() if value}
    for row in changed.orders if changed else ():
        orders.get(row.order, {})["changed"] = True
    return {
        "start": to_minute(plant.settings.horizon_start),
        "end": to_minute(plant.settings.horizon_end),
        "orders": orders,
        "crews": [] if broken else _crews(plan),
        "figures": [_figure(name, plan, changed) for name in _FIGURES],
        "changes": None if changed is None else _load_changes(changed),
        "notes": [words(note) for note in plan.notes],
        "waiting": {} if broken else {name: to_minute(go_by) for name, go_by in waiting_loads(plan).items()},
        "spoiling": [{"order": part.order, "cure_by": minute(part.cure_by)} for part in spoiling_parts(plan)],
    }


def status_data(controller: PanelController) -> Data:
    state = controller.state
    job = controller.job
    preferences = controller.preferences
    undoable = controller.undoable
    report = report_of(controller.folder, state.version)
    return {
        "notice": words(controller.notice),
        "error": words(controller.error),
        "job": words(job.title) if job else None,
        "stoppable": bool(job and job.seconds),
        "reporting": controller.report is not None,
        "report": report.parent.name if report else None,
        "undo": say("panel.undo_hint", change=undoable) if undoable else None,
        "redo": controller.redoable,
        "stale": state.stale,
        "reconciled": state.reconciled,
        "pins": state.pins,
        "rush_orders": [piece.name for piece in state.rush_orders],
        "freeze": minute(state.freeze),
        "version": state.plan and plan_version(state.plan),
        "method": preferences.method,
        "seconds": preferences.seconds,
        "record": [words(line) for line in state.record],
        "unread": controller.unread and str(controller.unread),
        "new_export": controller.new_export is not None,
    }


def clock_data(controller: PanelController) -> Data:
    state = controller.state
    start = state.plant.settings.horizon_start
    now = controller.clock
    loads = state.plan.loads if state.plan else ()
    due = sum(start <= load.start < (now or start) for load in loads)
    return {"now": minute(now), "today": to_minute(controller.today), "due": due}


def progress_data(job: BackgroundJob | None) -> Data | None:
    if job and job.compiling:
        return {"text": say("panel.compiling")}
    if job and job.progress and job.seconds:
        text = say("panel.progress", cost=job.progress.cost, seconds=job.progress.seconds, limit=job.seconds)
        return {"text": text, "share": job.progress.seconds / job.seconds}
    return None


def _outages(outages: Iterable[Period | Absence], start: datetime) -> list[Data]:
    """Return those that are not over, the earliest first, each with its place in the plant's table."""
    numbered = sorted(enumerate(outages), key=lambda row: row[1].start)
    return [
        {"row": row, "start": minute(each.start), "end": minute(each.end), "text": words(outage_in_words(each))}
        for row, each in numbered
        if each.end > start
    ]


def _load_data(plan: Plan, load: Load, gap: TimedGap) -> Data:
    contents = contents_of(plan, load.name)
    start = to_minute(load.start)
    steps = {placement.order: placement.step for placement in plan.contents[load.name]}
    tools = [
        {
            "name": item.tool.name,
            "layer": item.placement.layer,
            "x": item.placement.x_mm,
            "y": item.placement.y_mm,
            **dict(zip(("along", "across"), item.tool.footprint(item.placement.rotated), strict=True)),
            "rotated": item.placement.rotated,
            "rules": [words(rule) for rule in rules_of_tool(item.tool)],
            "cures": [{"order": order, "step": steps[order]} for order in item.parts],
        }
        for item in contents.items
    ]
    return {
        "name": load.name,
        "autoclave": load.autoclave,
        "program": load.program,
        "start": start,
        "end": to_minute(load.end),
        "changeover": {"start": to_minute(gap.start), "end": to_minute(gap.end)},
        "tools": tools,
        "rules": [words(rule) for rule in contents.rules],
        "gauges": [{"text": words(text), "share": of.used / of.limit} for of, text in contents.gauges if of.limit],
    }


def _load_changes(changed: Changes) -> list[Data]:
    return [{"load": row.load, "text": words(row), "kind": row.change} for row in changed.loads]


def _crews(plan: Plan) -> list[Data]:
    levels: dict[str, list[Data]] = defaultdict(list)
    for level in crew_demand(plan):
        span = {"start": to_minute(level.start), "end": to_minute(level.end)}
        levels[level.crew].append({**span, "demand": level.demand, "strength": level.strength})
    return [
        {
            "name": words(crew_name(crew)) if crew else say("panel.people"),
            "levels": rows,
            "peak": max(row["demand"] for row in rows),
            "most": max((row["strength"] for row in rows if row["strength"] is not None), default=None),
        }
        for crew, rows in levels.items()
    ]


def _figure(name: str, plan: Plan, changed: Changes | None) -> Data:
    """The change is taken from `changes`, which compares only what both plans cover."""

    def text(measures: Measures) -> str:
        return measure_text(name, getattr(measures, name))

    figure = {"measure": name, "label": words(measure_label(name)), "text": text(plan.measures), "hint": ""}
    if name == "cost" and plan.lower_bound is not None:
        figure["hint"] = say("panel.lower_bound", bound=plan.lower_bound)
    if changed is not None and text(changed.old) != text(changed.new):
        step = getattr(changed.new, name) - getattr(changed.old, name)
        figure["change"] = measure_text(name, step, signed=True)
        figure["verdict"] = "better" if step * _FIGURES[name] > 0 else "worse"
        figure["hint"] += "\n" + say("panel.like_for_like", old=text(changed.old), new=text(changed.new))
    return figure | {"hint": figure["hint"].strip()}


def _within(spans: Iterable[Span], start: int, end: int) -> list[Data]:
    return [{"start": max(a, start), "end": min(b, end)} for a, b in spans if a < end and b > start]
