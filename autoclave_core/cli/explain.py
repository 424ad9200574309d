"""`autoclave explain`: why is this order late or unplanned?"""

from typing import Annotated

import typer

from autoclave_core.cli import options
from autoclave_core.cli.app import app
from autoclave_core.errors import InvalidPlanError


@app.command()
def explain(
    source: options.PlantArgument,
    folder: options.PlanArgument,
    order: Annotated[str, typer.Argument(metavar="ORDER", help="An order's name.")],
    assignments: options.SetOption = None,
) -> None:
    """Say why an order is late or unplanned, and what keeps it out of each earlier load."""
    from autoclave_core.engine.checker import check
    from autoclave_core.io.plan.folder import read_plan
    from autoclave_core.study.explain import explain

    plan = read_plan(folder, options.open_plant(source, assignments))
    # An order that came in after the plan was made is a fair thing to ask about.
    if violations := [fault for fault in check(plan.plant, plan) if fault.rule != "accounted" or fault.load]:
        raise InvalidPlanError(violations)
    print(explain(plan, order))
