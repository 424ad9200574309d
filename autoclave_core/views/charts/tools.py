"""The Gantt chart of tools."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise

import altair as alt

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.clock import NEVER, Span, merged, to_minute, to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.engine.scheduling.crews import spells_of
from autoclave_core.engine.scheduling.holds import Hold, step_spans, tool_holds
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import say
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, TimeAxis, chart_of, plan_chart, program_colour, tooltips
from autoclave_core.views.text import column_label

BUSIEST = 25
_ROW = 18
# Greys of different heights, so that colour is left to mean a program.
_STATES = {
    "layup": (theme.INK, 8),
    "waiting": ("#b9c0c7", 2),
    "demould": ("#8a949e", 8),
    "other": (theme.MUTED, 4),
    "down": ("#f3c9b3", _ROW - 2),
    "no_shift": ("#f0f2f4", _ROW),
}


@plan_chart
def tool_gantt(
    plan: Plan,
    tools: Sequence[str] | None = None,
    *,
    width: int = theme.WIDTH,
    start: datetime | None = None,
    end: datetime | None = None,
) -> alt.LayerChart:
    """Layup, waiting, cure and demould on each of `tools`, against the shifts. By default, the 25 held longest."""
    plant = plan.plant
    holds = tool_holds(plan)
    horizon_end = to_minute(plant.settings.horizon_end)
    for of_tool in holds.values():
        of_tool[:] = [hold._replace(end=horizon_end) if hold.end >= NEVER else hold for hold in of_tool]
    scope = ""
    if tools is None:
        ranked = sorted(
            holds, key=lambda tool: -sum(end - start for start, end in merged([h[:2] for h in holds[tool]]))
        )
        names = ranked[:BUSIEST]
        scope = say("view.busiest_tools", shown=BUSIEST, used=len(ranked)) if len(ranked) > BUSIEST else ""
    else:
        asked = [tools] if isinstance(tools, str) else dict.fromkeys(tools)
        names = [known_name("tool", name, plant.tools) for name in asked]
    holds = {name: holds.get(name, []) for name in names}
    last = max([horizon_end, *(hold.end for held in holds.values() for hold in held)])
    timeline = TimeAxis(start or plant.settings.horizon_start, end or to_moment(last), width)
    crews = {step.crew for route in plant.routes.values() for step in route if step.staffed}
    shifts = merged([span for crew in crews for span in WorkTime(plant, crew).spans])
    breaks = [(before[1], after[0]) for before, after in pairwise([(-NEVER, -NEVER), *shifts, (NEVER, NEVER)])]
    rows = list(_rows(plan, holds, timeline))

    axis = alt.Axis(title=column_label("tool"), ticks=False, labelPadding=6)
    y = alt.Y("tool:N", scale=alt.Scale(domain=names), axis=axis)
    place = {"x": timeline.x(), "x2": alt.X2("to")}
    colours = {say(f"view.state_{kind}"): colour for kind, (colour, _) in _STATES.items()}
    fill = alt.Fill(
        "state:N",
        scale=alt.Scale(domain=list(colours), range=list(colours.values())),
        legend=alt.Legend(title=None, orient="bottom", columns=3),
    )
    tooltip = tooltips("tool", "order", "state", "when")
    layers = [
        chart_of(timeline.bars(breaks if crews else [], state=say("view.state_no_shift")))
        .mark_rect(aria=False)
        .encode(fill=fill, **place),
        chart_of([{**row, "thickness": _STATES[row["kind"]][1]} for row in rows if row["kind"] != "cure"])
        .mark_bar(height=alt.ExprRef("datum.thickness"))
        .encode(y=y, fill=fill, tooltip=tooltip, **place),
        chart_of([row for row in rows if row["kind"] == "cure"])
        .mark_bar(height=_ROW - 4)
        .encode(
            y=y,
            color=program_colour(plant, width - 60, say("view.cure_by_program")),
            tooltip=[*tooltip, *tooltips("program")],
            **place,
        ),
    ]
    title = theme.chart_title(plant, say("view.tools"), scope)
    return alt.LayerChart(layer=layers, width=width, height=_ROW * max(1, len(names)), title=title)


def _rows(plan: Plan, holds: dict[str, list[Hold]], timeline: TimeAxis) -> Iterator[Row]:
    """A bar that the orders on a shared tool have in common is drawn once, and names them all."""
    plant = plan.plant
    timing = Timing(plan.plant)
    steps = step_spans(plan)
    spells = defaultdict(list)
    for spell in spells_of(plan):
        spells[spell.order, spell.step].append((to_minute(spell.start), to_minute(spell.end)))
    for tool, held in holds.items():
        bars: dict[tuple[str, str | None, Span], list[str]] = defaultdict(list)
        bars |= {("down", None, span): [] for span in timing.closed("tool", tool)}
        bars |= {("waiting", None, span): orders for span, orders in _stays(held)}
        for start, end, order in held:
            for step in plant.routes[plant.orders[order].part]:
                if (span := steps[order].get(step.number)) and start <= span[0] < end:
                    for part in spells[order, step.number] if step.staffed else [span]:
                        bars[step.kind, step.program, part].append(order)
        for (kind, program, span), orders in bars.items():
            when = say("view.period", start=to_moment(span[0]), end=to_moment(span[1])) if orders else ""
            facts = {"tool": tool, "order": ", ".join(orders), "program": program, "when": when}
            yield from timeline.bars([span], kind=kind, state=say(f"view.state_{kind}"), **facts)


def _stays(holds: list[Hold]) -> list[tuple[Span, list[str]]]:
    """Holds that overlap as one, with their orders."""
    stays: list[tuple[Span, list[str]]] = []
    for start, end, order in holds:
        if stays and start < stays[-1][0][1]:
            (first, last), orders = stays.pop()
            stays.append(((first, max(last, end)), [*orders, order]))
        else:
            stays.append(((start, end), [order]))
    return stays
