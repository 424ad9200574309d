"""The runs of a past period that made no good part. They are counted apart from every plan."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from autoclave_core.engine.model.plant import Actual, Plant


@dataclass(frozen=True)
class Waste:
    """`hours` and `cost` are those of the aborted and the fruitless runs."""

    aborted_runs: int
    fruitless_runs: int  # that ran to their end with no order, or whose parts were all scrapped
    scrapped_parts: int
    hours: float
    cost: float

    @property
    def runs(self) -> int:
        return self.aborted_runs + self.fruitless_runs


def waste_of(plant: Plant) -> Waste:
    """Return what the plant's `actuals` show to have been wasted, beside the loads of its manual plan."""
    good_loads = {entry.load for entry in plant.manual_plan}
    runs: dict[str, list[Actual]] = defaultdict(list)
    for row in plant.actuals:
        if row.load not in good_loads and row.outcome != "not_run":
            runs[row.load].append(row)
    aborted = fruitless = 0
    minutes = cost = 0.0
    for rows in runs.values():
        first = rows[0]
        is_aborted = any(row.outcome == "aborted" for row in rows)
        made_a_part = not is_aborted and any(row.outcome == "ran" and row.order for row in rows)
        autoclave = plant.autoclaves.get(first.autoclave or "")
        if made_a_part or not (first.start and first.end and autoclave):
            continue
        aborted += is_aborted
        fruitless += not is_aborted
        length = (first.end - first.start) / timedelta(minutes=1)
        minutes += length
        cost += autoclave.cost_of(length)
    scrapped = sum(row.outcome == "scrapped" for row in plant.actuals)
    return Waste(aborted, fruitless, scrapped, minutes / 60, cost)
