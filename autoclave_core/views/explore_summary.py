"""What needs attention in a plant before it is planned, as HTML."""

from autoclave_core.study.explore import Exploration
from autoclave_core.views.summaries import block, figures


def exploration_html(exploration: Exploration) -> str:
    limits, tools = exploration.table("limits"), exploration.table("tools")
    tiles = [
        (f"{share:.0%}", f"of {limit} needed, the tightest limit", share > 1) for limit, share in limits.head(1).rows()
    ]
    counts = {
        "orders can never be planned": exploration.table("impossible").height,
        "orders are bound to be late": exploration.table("bound_to_be_late").height,
        "tools have more work than time": int((tools["peak_share"] > 1).sum()),
        "warnings about the data": len(exploration.plant.warnings),
    }
    return block(figures([*tiles, *((f"{count:,}", name, count > 0) for name, count in counts.items())]))
