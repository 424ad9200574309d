"""A comparison, and a study's headline, as HTML."""

from collections.abc import Iterable
from html import escape

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plant import Plant
from autoclave_core.study.comparison import Comparison, Study
from autoclave_core.study.comparison.sentences import against, caveats
from autoclave_core.views import summaries
from autoclave_core.views.study.tables import MEASURES, by_plan, reading

SAME_ORDERS = (
    "On the cures that all plans make. The others are taken out of their loads, which lowers the utilisation of a "
    "plan that cures more:"
)


def paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def comparison_html(comparison: Comparison) -> str:
    return summaries.block(
        summaries.title(f"Plans for {comparison.plant.name}", comparison.plant),
        summaries.table(by_plan(comparison.table())),
        paragraphs(comparison.findings()),
        same_orders_html(comparison),
    )


def same_orders_html(comparison: Comparison) -> str:
    if comparison.same_cures:
        return ""
    return summaries.quiet(SAME_ORDERS) + summaries.table(by_plan(comparison.table("same_orders")))


def headline_html(study: Study) -> str:
    """The optimiser against the baseline, on the same orders."""
    plant, fair = study.plant, study.like_for_like
    baseline, *others = fair.table().to_dicts()
    best = next(row for row in others if row["plan"] == study.optimised_name)
    tiles = [
        (
            f"{reading(baseline, column, spread=False)} → {reading(best, column, spread=False)}",
            MEASURES[column].title.lower(),
            best[column] < baseline[column] if column == "utilisation" else best[column] > baseline[column],
        )
        for column in ("loads", "utilisation", "autoclave_hours", "late_orders", "cures_unplanned")
    ]
    scope = f"all {len(plant.orders):,} orders"
    if fair is not study.totals:
        scope = f"the {len(fair.plant.orders):,} of {len(plant.orders):,} orders that “{baseline['plan']}” takes up"
    horizon = f"{stamp(plant.settings.horizon_start)} to {stamp(plant.settings.horizon_end)}"
    return summaries.block(
        summaries.title(f"{plant.name}: {baseline['plan']} → {best['plan']}", plant),
        summaries.quiet(
            f"{horizon}, on {scope}."
            + f" The optimiser's figures are means of {best['runs']} seeds." * (best["runs"] > 1)
        ),
        summaries.figures(tiles),
        paragraphs(against(row, baseline) for row in others),
        summaries.notes([*caveats(fair), *_about_the_planner(plant), *plant.warnings]),
    )


def _about_the_planner(plant: Plant) -> list[str]:
    if not plant.manual_plan:
        return []
    if plant.settings.simulated:
        return ["The plant and its manual plan are simulated. These savings say nothing about any real planner."]
    return ["The methods know all the period's orders and downtime from the start, which the planner may not have."]
