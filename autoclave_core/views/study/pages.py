"""What a comparison, a study, an exploration and a what-if display in a notebook, as HTML."""

from autoclave_core.comparison import Comparison, Study
from autoclave_core.comparison.sentences import against, caveats
from autoclave_core.explaining.labels import label
from autoclave_core.io.schema.measures import measure_label
from autoclave_core.messages import say
from autoclave_core.views import summaries
from autoclave_core.views.study.manager import manager_html
from autoclave_core.views.study.tables import by_plan, reading
from autoclave_core.views.text import in_plant_language


def paragraphs(*sentences: str) -> str:
    return "".join(f"<p>{summaries.escape(sentence)}</p>" for sentence in sentences)


@in_plant_language
def comparison_html(comparison: Comparison) -> str:
    return summaries.block(
        summaries.title(say("chart.plans_for", name=comparison.plant.name), comparison.plant),
        summaries.table(by_plan(comparison.table())),
        paragraphs(*comparison.findings()),
        same_orders_html(comparison),
    )


def same_orders_html(comparison: Comparison) -> str:
    if comparison.same_cures:
        return ""
    return summaries.quiet(say("chart.same_cures_only")) + summaries.table(by_plan(comparison.table("same_orders")))


@in_plant_language
def headline_html(study: Study) -> str:
    """The optimiser against the baseline, on the same orders."""
    if study.replays:
        return manager_html(study, study.replays)
    plant = study.plant
    settings = study.plant.settings
    fair = study.like_for_like
    baseline, *others = fair.table().to_dicts()
    best = next(row for row in others if row["plan"] == study.optimised_name)
    tiles = [
        (
            f"{reading(baseline, column, spread=False)} → {reading(best, column, spread=False)}",
            measure_label(column),
            best[column] < baseline[column] if column == "utilisation" else best[column] > baseline[column],
        )
        for column in ("loads", "utilisation", "autoclave_hours", "late_orders", "cures_unplanned")
    ]
    names = {"baseline": label(baseline["plan"]), "best": label(best["plan"])}
    scope = say(
        "chart.scope_all" if fair is study.totals else "chart.scope_some",
        start=settings.horizon_start,
        end=settings.horizon_end,
        orders=len(plant.orders),
        taken=len(fair.plant.orders),
        **names,
    )
    planner = [say("chart.planner_simulated" if settings.simulated else "chart.planner_real")] * bool(plant.manual_plan)
    return summaries.block(
        summaries.title(say("chart.headline", name=plant.name, **names), plant),
        summaries.quiet(" ".join([scope, *[say("chart.means_of_seeds", seeds=best["runs"])] * (best["runs"] > 1)])),
        summaries.figures(tiles),
        paragraphs(*(against(row, baseline) for row in others)),
        summaries.notes([*caveats(fair), *planner, *plant.warnings]),
    )
