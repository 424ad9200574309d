"""The Gantt chart of tools."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import altair as alt

from autoclave_core.engine.model.clock import NEVER, stamp, to_minute, to_moment
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Step
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.engine.scheduling.holds import tool_holds
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, Timeline, chart_of, program_colour, tooltips

BUSIEST = 25
_ROW = 18
# Greys of different heights, so that colour is left to mean a program.
_STATES = {
    "Layup": (theme.INK, 8),
    "Waiting": ("#b9c0c7", 2),
    "Demould": ("#8a949e", 8),
    "Other step": (theme.MUTED, 4),
    "Tool down": ("#f3c9b3", _ROW - 2),
    "No shift": ("#f0f2f4", _ROW),
}
_STATE_OF = {"layup": "Layup", "demould": "Demould", "other": "Other step", "cure": "Cure"}


@dataclass(frozen=True)
class _Hold:
    order: str
    start: datetime
    end: datetime
    steps: list[tuple[Step, TimedStep]]


def tool_gantt(
    plan: Plan,
    tools: Sequence[str] | None = None,
    *,
    width: int = theme.WIDTH,
    start: datetime | None = None,
    end: datetime | None = None,
) -> alt.LayerChart:
    """Layup, waiting, cure and demould on each of `tools`, against the shifts. By default, the 25 held longest."""
    plant, holds = plan.plant, defaultdict(list)
    for tool, hold in _holds(plan):
        holds[tool].append(hold)
    scope = ""
    if tools is None:
        ranked = sorted(holds, key=lambda tool: -sum((h.end - h.start for h in holds[tool]), timedelta()))
        names = ranked[:BUSIEST]
        scope = f"the {BUSIEST} held longest, of {len(ranked):,} in use" if len(ranked) > BUSIEST else ""
    else:
        names = [tools] if isinstance(tools, str) else list(dict.fromkeys(tools))
        if unknown := [name for name in names if name not in plant.tools]:
            raise InputError(f"The plant has no tool {unknown[0]!r}.")
    last = max([plant.settings.horizon_end, *(hold.end for name in names for hold in holds[name])])
    timeline = Timeline(start or plant.settings.horizon_start, end or last, width)
    shifts = WorkTime(plant).spans
    breaks = [(before[1], after[0]) for before, after in pairwise([(-NEVER, -NEVER), *shifts, (NEVER, NEVER)])]
    rows = _rows(plan, {name: holds[name] for name in names}, timeline)

    y = alt.Y("tool:N", scale=alt.Scale(domain=names), axis=alt.Axis(title="Tool", ticks=False, labelPadding=6))
    place = {"x": timeline.x(), "x2": alt.X2("to")}
    fill = alt.Fill(
        "state:N",
        scale=alt.Scale(domain=list(_STATES), range=[colour for colour, _ in _STATES.values()]),
        legend=alt.Legend(title=None, orient="bottom", columns=3),
    )
    tooltip = tooltips("tool", "order", "state", "when")
    layers = [
        chart_of(timeline.bars(breaks, state="No shift")).mark_rect(aria=False).encode(fill=fill, **place),
        chart_of([{**row, "thickness": _STATES[row["state"]][1]} for row in rows if row["state"] != "Cure"])
        .mark_bar(height=alt.ExprRef("datum.thickness"))
        .encode(y=y, fill=fill, tooltip=tooltip, **place),
        chart_of([row for row in rows if row["state"] == "Cure"])
        .mark_bar(height=_ROW - 4)
        .encode(
            y=y,
            color=program_colour(plant, width - 60, "Cure, by program"),
            tooltip=[*tooltip, *tooltips("program")],
            **place,
        ),
    ]
    return alt.LayerChart(
        layer=layers,
        width=width,
        height=_ROW * max(1, len(names)),
        title=theme.chart_title(plant, "Tools, from layup to demould", scope),
    )


def _holds(plan: Plan) -> Iterator[tuple[str, _Hold]]:
    plant = plan.plant
    timed = {(step.order, step.step): step for step in plan.steps}
    for tool, holds in tool_holds(plan).items():
        for start, end, order in holds:
            route = plant.routes[plant.orders[order].part]
            planned = [(step, timed[order, step.number]) for step in route if (order, step.number) in timed]
            steps = [(step, at) for step, at in planned if start <= to_minute(at.start) < end]
            until = plant.settings.horizon_end if end >= NEVER else to_moment(end)
            yield tool, _Hold(order, to_moment(start), until, steps)


def _rows(plan: Plan, holds: dict[str, list[_Hold]], timeline: Timeline) -> list[Row]:
    timing, shifts = Timing(plan.plant), WorkTime(plan.plant).spans
    rows = []
    for tool, held in holds.items():
        rows += timeline.bars(timing.closed("tool", tool), tool=tool, order="", state="Tool down", when="")
        for hold in held:
            who = {"tool": tool, "order": hold.order}
            rows += timeline.bar(
                hold.start, hold.end, state="Waiting", when=f"held {_when(hold.start, hold.end)}", **who
            )
            for step, timed in hold.steps:
                first, last = to_minute(timed.start), to_minute(timed.end)
                spans = [(first, last)]
                if step.staffed:  # it pauses between shifts, and the pause is waiting
                    spans = [(max(first, a), min(last, b)) for a, b in shifts if a < last and b > first]
                when = _when(timed.start, timed.end)
                rows += timeline.bars(spans, state=_STATE_OF[step.kind], program=step.program, when=when, **who)
    return rows


def _when(start: datetime, end: datetime) -> str:
    return f"{stamp(start)} to {stamp(end)}"
