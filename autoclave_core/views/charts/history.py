"""How the search brought the cost down."""

import altair as alt

from autoclave_core.engine.model.plan import Plan
from autoclave_core.io.schema.measures import measure_text
from autoclave_core.messages import say
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import chart_of, plan_chart


@plan_chart
def history_chart(plan: Plan, *, width: int = theme.WIDTH) -> alt.LayerChart:
    """The best cost against time, over the lower bound. A plan that needed no search is a single point."""
    points = [(progress.seconds, progress.cost) for progress in plan.history]
    points.append((max([plan.seconds, *(seconds for seconds, _ in points)]), plan.cost))
    rows = [{"seconds": round(seconds, 3), "cost": round(cost, 3)} for seconds, cost in points]
    x = alt.X("seconds:Q", title=say("view.planning_time"), scale=alt.Scale(domain=[0, max(points[-1][0], 0.1)]))
    y = alt.Y("cost:Q", title=say("view.column_cost"), scale=alt.Scale(zero=False, padding=14))
    layers = [
        chart_of(rows).mark_line(interpolate="step-after", aria=False).encode(x=x, y=y),
        chart_of([rows[0], rows[-1]]).mark_circle(size=50, opacity=1).encode(x=x, y=y, tooltip=["seconds:Q", "cost:Q"]),
    ]
    if plan.lower_bound is not None:
        label = say("view.bound", bound=measure_text("cost", plan.lower_bound))
        bound = chart_of([{"cost": plan.lower_bound, "label": label}])
        layers.append(bound.mark_rule(strokeDash=[5, 4], color=theme.MUTED, aria=False).encode(y=y))
        layers.append(
            bound.mark_text(align="left", x=6, dy=-8, color=theme.MUTED, aria=False).encode(y=y, text="label:N")
        )
    return alt.LayerChart(
        layer=layers, width=width, height=200, title=theme.chart_title(plan.plant, say("view.best_cost"))
    )
