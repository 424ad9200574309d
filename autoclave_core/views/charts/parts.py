"""Pieces that the charts share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import wraps
from typing import Any

import altair as alt
from altair.utils.schemapi import debug_mode

from autoclave_core.engine.model.clock import Span, to_minute, to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.messages import say
from autoclave_core.views import theme
from autoclave_core.views.text import Arguments, Result, column_label, in_plant_language, text_width

Row = Mapping[str, Any]


def plan_chart(build: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function that charts a plan. altair would validate each object as it is made, which is most of the time."""

    @wraps(build)
    def unvalidated(*arguments: Any, **named: Any) -> Any:
        with debug_mode(False):
            return build(*arguments, **named)

    return in_plant_language(unvalidated)


def chart_of(rows: Sequence[Row]) -> alt.Chart:
    """A chart of plain rows, to which altair applies no row limit."""
    with debug_mode(False):  # or altair would validate each row
        return alt.Chart(alt.InlineData(values=list(rows)))


def program_colour(plant: Plant, width: int, title: str | None = None) -> alt.Color:
    """The `program` field as colour, with a legend that wraps within the chart's width."""
    title = title or column_label("program")
    entry = 26 + max((text_width(program, 11) for program in plant.program_minutes), default=0)
    legend = alt.Legend(
        title=title, orient="bottom", titleOrient="left", columns=max(1, (width - 290) // entry), symbolLimit=0
    )
    return alt.Color("program:N", scale=theme.program_scale(plant), legend=legend)


def tooltips(*fields: str) -> list[alt.Tooltip]:
    titles = {field: column_label(field).replace("_", " ").capitalize() for field in fields}
    return [alt.Tooltip(field=field, type="nominal", title=title) for field, title in titles.items()]


def clock(moment: datetime) -> int:
    """The plant's wall clock as if it were UTC. On a `utc` scale it reads the same in every time zone."""
    return (moment - datetime(1970, 1, 1)) // timedelta(milliseconds=1)


@dataclass(frozen=True)
class TimeAxis:
    """The stretch of time that a Gantt chart shows, across `width` pixels."""

    start: datetime
    end: datetime
    width: int

    @classmethod
    def of(cls, plan: Plan, start: datetime | None, end: datetime | None, width: int) -> "TimeAxis":
        """By default the horizon, and any load outside it."""
        settings = plan.plant.settings
        start = start or min([settings.horizon_start, *(load.start for load in plan.loads)])
        return cls(start, end or max([settings.horizon_end, *(load.end for load in plan.loads)]), width)

    def bar(self, start: datetime, end: datetime, **fields: Any) -> list[Row]:
        """The row for the visible part of a bar; none if it is out of sight."""
        start = max(start, self.start)
        end = min(end, self.end)
        return [{"from": clock(start), "to": clock(end), **fields}] if start < end else []

    def bars(self, spans: Iterable[Span], **fields: Any) -> list[Row]:
        """The same for spans of minutes, which may be endless."""
        first = to_minute(self.start)
        last = to_minute(self.end)
        visible = [(max(start, first), min(end, last)) for start, end in spans if start < last and end > first]
        return [row for start, end in visible for row in self.bar(to_moment(start), to_moment(end), **fields)]

    def pixels(self, row: Row) -> float:
        return self.width * (row["to"] - row["from"]) / (clock(self.end) - clock(self.start))

    def x(self, field: str = "from", *, titled: bool = True) -> alt.X:
        hours = (self.end - self.start) / timedelta(hours=1)
        least = hours * 80 / self.width  # between two labels
        every = next((h for h in (1, 2, 3, 6, 12, 24, 48, 72) if h >= least), 168 * (1 + int(least // 168)))
        midnight = datetime.combine(self.start.date(), datetime.min.time())
        ticks = (midnight + timedelta(hours=h) for h in range(0, int(hours) + 25, every))
        day = say("view.axis_day")
        axis = alt.Axis(
            values=[clock(tick) for tick in ticks if self.start <= tick <= self.end],
            labelExpr=f"utcFormat(datum.value, utcFormat(datum.value, '%H') == '00' ? '{day}' : '%H:%M')",
            labelFlush=False,
            grid=True,
        )
        scale = alt.Scale(type="utc", domain=[clock(self.start), clock(self.end)])
        title = say("view.axis_time", year=self.start.year) if titled else None
        return alt.X(f"{field}:T", scale=scale, axis=axis, title=title)
