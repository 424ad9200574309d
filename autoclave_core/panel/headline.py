"""A plan's headline figures, each with its change from the plan before."""

from autoclave_core.engine.model.plan import Plan
from autoclave_core.views.summaries import notes, quiet

# Measure, label, factor, decimals, unit, and the sign of a change for the better.
_FIGURES = (
    ("loads", "loads", 1, 0, "", -1),
    ("utilisation", "area utilisation", 100, 1, "%", 1),
    ("late_orders", "late orders", 1, 0, "", -1),
    ("cures_unplanned", "cures unplanned", 1, 0, "", -1),
    ("cost", "cost", 1, 2, "", -1),
)


def headline_html(plan: Plan, previous: Plan | None) -> str:
    tiles = []
    for measure, label, factor, decimals, unit, better in _FIGURES:
        value, change = factor * getattr(plan.measures, measure), ""
        if previous:
            old = factor * getattr(previous.measures, measure)
            step = round(round(value, decimals) - round(old, decimals), decimals)
            verdict = "same" if not step else "better" if step * better > 0 else "worse"
            words = f"{step:+,.{decimals}f}" if step else "same"
            change = f' <i class="ac-{verdict}" title="The plan before: {old:,.{decimals}f}{unit}">{words}</i>'
        tiles.append(f'<div data-measure="{measure}"><b>{value:,.{decimals}f}{unit}</b>{change}<p>{label}</p></div>')
    return f'<div class="ac-headline">{"".join(tiles)}</div>{_small_print(plan, previous)}'


def _small_print(plan: Plan, previous: Plan | None) -> str:
    sentences = []
    if plan.lower_bound is not None:
        sentences.append(f"No plan can cost less than {plan.lower_bound:,.2f}.")
    if previous:
        sentences.append("Small figures are changes from the plan before.")
    return quiet(" ".join(sentences)) + notes(plan.notes)
