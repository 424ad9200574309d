"""The paper's claims, each beside what a study's own results show."""

from typing import NamedTuple

import polars as pl

from autoclave_core.study.comparison.experiment import AS_SET, FREED, KEPT, MANUAL, PAPER, Study
from autoclave_core.study.comparison.sentences import Totals, change, counted, duration, number, points

PAPER_GAIN = 0.03  # in utilisation; the paper does not say whether in points or as a share
ABOUT = 0.01
PAPER_SPEED_UP = 3
PAPER_PREPARATION_SECONDS = 3600  # its planning took an hour in all, nearly all of it to prepare the data


class Claim(NamedTuple):
    paper_says: str
    data_shows: str


def claims(study: Study) -> list[Claim]:
    return [
        Claim("Its method uses about 3% more of the autoclave's area than manual planning.", _utilisation(study)),
        Claim(
            "Planning is over 3 times as fast: 1 h with data preparation, under 5 min of it computing.", _speed(study)
        ),
        Claim("Raising the area threshold and the part limit would raise utilisation further.", raised_limits(study)),
    ]


def seed_spread(study: Study) -> str:
    row = _by_name(study.totals.table())[study.optimised_name]
    if row["runs"] == 1:
        return "The optimiser ran with one seed, so the part that chance plays is not known."
    return (
        f"Over {row['runs']} seeds, “{row['plan']}” needs {_span(row['loads_min'], row['loads_max'], ',')} loads and "
        f"costs {_span(row['cost_min'], row['cost_max'], ',.2f')}. A difference within that range may be chance."
    )


def packages(study: Study) -> str:
    rows = _by_name(study.totals.table())
    if KEPT not in rows:
        return "The plant has no fixed packages to keep or free."
    kept, freed = rows[KEPT], rows[FREED]
    overlap = kept["cost_min"] <= freed["cost_max"] and freed["cost_min"] <= kept["cost_max"]
    chance = " Their seeds overlap in cost, so this may be chance." if overlap and kept["runs"] > 1 else ""
    return (
        f"Against keeping the fixed packages, freeing them gives {change(freed['loads'] - kept['loads'], 'load')}, "
        f"and a cost of {freed['cost']:,.2f} instead of {kept['cost']:,.2f}.{chance} A kept package holds together the "
        "very orders that the paper's method matched, however far apart they are due."
    )


def raised_limits_table(study: Study) -> pl.DataFrame:
    """One row for each trial and method."""
    columns = ("plan", "loads", "utilisation", "autoclave_hours", "late_orders", "cures_unplanned", "cost")
    trials = study.raised_limits.items()
    return pl.concat(result.table("runs").select(pl.lit(trial).alias("limits"), *columns) for trial, result in trials)


def raised_limits(study: Study) -> str:
    *_, loosest = study.raised_limits
    if loosest == AS_SET:
        return "The plant sets neither limit, so there is nothing to raise."
    before, after = (_by_name(study.raised_limits[trial].table()) for trial in (AS_SET, loosest))
    effects = []
    for name, label in ((PAPER, "the paper's method"), (study.optimised_name, "the optimiser")):
        old, new = before[name], after[name]
        effect = f"{label} has {points(new['utilisation'] - old['utilisation'])}"
        effects.append(f"{effect} and {change(new['loads'] - old['loads'], 'load')}{_side_effects(new, old)}")
    spread = _by_name(study.totals.table())[study.optimised_name]
    noise = f" Seeds alone move the optimiser by {counted(spread['loads_max'] - spread['loads_min'], 'load')}."
    return f"With no threshold and no part limit, {'; '.join(effects)}.{noise * (spread['runs'] > 1)}"


def _utilisation(study: Study) -> str:
    rows = _by_name(study.like_for_like.table())
    paper, best = rows[PAPER]["utilisation"], rows[study.optimised_name]["utilisation"]
    if MANUAL not in rows:
        return (
            f"Not tested, as the plant has no manual plan. The paper's method reaches {paper:.1%}, and the optimiser "
            f"{best:.1%}: {points(best - paper)}."
        )
    manual = rows[MANUAL]["utilisation"]
    gain = paper - manual
    verdict = "about what" if abs(gain - PAPER_GAIN) <= ABOUT else "more than" if gain > PAPER_GAIN else "less than"
    share = f" ({gain / manual:+.1%} in relative terms)" if manual else ""
    finding = f"That is {verdict} the paper found" if round(gain, 3) > 0 else "The paper's gain does not show here"
    if rows[PAPER]["cures_planned"] != rows[MANUAL]["cures_planned"]:
        finding += ", though the two plans do not make the same cures"
    return (
        f"The paper's method reaches {paper:.1%} against the manual plan's {manual:.1%}: {points(gain)}{share}"
        f"{_side_effects(rows[PAPER], rows[MANUAL])}. {finding}. The optimiser reaches {best:.1%}: "
        f"{points(best - manual)}{_side_effects(rows[study.optimised_name], rows[MANUAL])}."
    )


def _side_effects(new: Totals, old: Totals) -> str:
    """Fuller loads can be bought with lateness, or by leaving awkward orders out."""
    nouns = {"late_orders": "late order", "cures_unplanned": "unplanned cure"}
    changes = [change(new[column] - old[column], noun) for column, noun in nouns.items() if new[column] != old[column]]
    return f", with {' and '.join(changes)}" if changes else ""


def _speed(study: Study) -> str:
    rows = _by_name(study.totals.table())
    paper, best = (rows[name]["planning_seconds"] for name in (PAPER, study.optimised_name))
    computing = f"Computing took {duration(paper)} by the paper's method, and {duration(best)} by the optimiser."
    if not (hours := study.plant.settings.manual_planning_h):
        return f"Not tested, as manual planning time is unknown: give it in the setting manual_planning_h. {computing}"
    ratio = hours * 3600 / (PAPER_PREPARATION_SECONDS + paper)
    return (
        f"Manual planning took {duration(hours * 3600)}, by the plant's own figure. {computing} Preparing the data is "
        f"not measured. If it takes the paper's hour, planning runs at {number(ratio)} times the manual pace, which "
        f"{'bears out' if ratio > PAPER_SPEED_UP else 'falls short of'} the claim."
    )


def _by_name(totals: pl.DataFrame) -> dict[str, Totals]:
    return {row["plan"]: row for row in totals.to_dicts()}


def _span(least: float, most: float, style: str) -> str:
    return " to ".join(dict.fromkeys((format(least, style), format(most, style))))
