"""What an exploration displays in a notebook."""

from autoclave_core.engine.model.plant import crew_name
from autoclave_core.explaining.labels import label
from autoclave_core.exploring import Exploration
from autoclave_core.messages import say
from autoclave_core.views import summaries
from autoclave_core.views.text import in_plant_language, share_format


@in_plant_language
def exploration_html(exploration: Exploration) -> str:
    """Return the figures that need attention before the plant is planned."""
    tiles = []
    for limit, share in exploration.table("limits")["limit", "share_needed"].head(1).rows():
        tiles.append((format(share, share_format(share)), say("chart.tightest", limit=label(limit)), share > 1))
    for crew in exploration.table("crews").drop_nulls("peak_share").head(1).to_dicts():
        name = say("chart.tightest_crew", crew=crew_name(crew["crew"]), first=crew["peak_from"], last=crew["peak_to"])
        tiles.append((format(crew["peak_share"], share_format(crew["peak_share"])), name, crew["peak_share"] > 1))
    counts = {
        "chart.impossible": exploration.table("impossible").height,
        "chart.sure_to_be_late": exploration.table("bound_to_be_late").height,
        "chart.overloaded_tools": int((exploration.table("tools")["peak_share"] > 1).sum()),
        "chart.warnings": exploration.table("warnings").height,
    }
    tiles += [(f"{count:,}", say(code, count=count), count > 0) for code, count in counts.items()]
    return summaries.block(summaries.figures(tiles))
