"""What needs attention in a plant before it is planned, as HTML."""

from autoclave_core.explaining.labels import label
from autoclave_core.exploring import Exploration
from autoclave_core.messages import say
from autoclave_core.views.summaries import block, figures
from autoclave_core.views.text import in_plant_language


@in_plant_language
def exploration_html(exploration: Exploration) -> str:
    tightest = exploration.table("limits")["limit", "share_needed"].head(1).rows()
    tiles = [(f"{share:.0%}", say("chart.tightest", limit=label(limit)), share > 1) for limit, share in tightest]
    counts = {
        "chart.impossible": exploration.table("impossible").height,
        "chart.sure_to_be_late": exploration.table("bound_to_be_late").height,
        "chart.overloaded_tools": int((exploration.table("tools")["peak_share"] > 1).sum()),
        "chart.warnings": len(exploration.plant.warnings),
    }
    return block(figures([*tiles, *((f"{n:,}", say(code, count=n), n > 0) for code, n in counts.items())]))
