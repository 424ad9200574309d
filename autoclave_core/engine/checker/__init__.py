"""Every rule that a plan must keep.

Nothing here comes from the methods, not even working time or where a moulding begins, so that one mistake cannot
both make a bad plan and pass it.
"""

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.crews import crew_faults
from autoclave_core.engine.checker.holds import hold_faults
from autoclave_core.engine.checker.loads import load_faults
from autoclave_core.engine.checker.orders import order_faults
from autoclave_core.engine.checker.records import PlanRows
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.validate import validate
from autoclave_core.errors import Violation

__all__ = ["check"]


def check(plant: Plant, plan: Plan) -> list[Violation]:
    """The rules that the plan breaks in this plant, which need not be the one it was made for. Empty if none."""
    validate(plant)
    records = PlanRows(plant, plan)
    calendar = Calendar(plant)
    return [
        *records.faults,
        *load_faults(plant, records, calendar),
        *order_faults(plant, records, calendar),
        *hold_faults(plant, records, calendar),
        *crew_faults(plant, records, calendar),
    ]
