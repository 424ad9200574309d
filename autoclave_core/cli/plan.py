"""`autoclave plan`: a plant in, a checked plan out."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from autoclave_core.cli import options
from autoclave_core.cli.app import app
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError


@app.command()
def plan(
    source: options.PlantArgument,
    out: options.OutOption,
    method: options.MethodOption = "optimise",
    seconds: options.SecondsOption = None,
    iterations: options.IterationsOption = None,
    seed: options.SeedOption = 0,
    workers: options.WorkersOption = None,
    assignments: options.SetOption = None,
    from_plan: options.FromPlanOption = None,
    freeze_until: options.FreezeUntilOption = None,
    pin: options.PinOption = None,
) -> None:
    """Plan the plant's loads, check the plan, and write it as CSV files."""
    new, old = _plan_from_flags(
        options.open_plant(source, assignments),
        method=method,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        workers=workers,
        from_plan=from_plan,
        freeze_until=freeze_until,
        pin=pin,
    )
    new.write(out)
    options.print_lines(options.summary_lines(new))
    if reasons := Counter(cure.reason for cure in new.unplanned).most_common():
        print(f"Unplanned, by reason: {', '.join(f'{code} {count}' for code, count in reasons)}; see unplanned.csv.")
    options.print_lines(new.notes)
    if old is not None:
        from autoclave_core.replanning import changes

        options.print_lines(changes(old, new).lines())
    print(f"Planned by {new.method} in {new.seconds:.1f} s, checked, and written to {out}")


def _plan_from_flags(
    plant: Plant,
    *,
    method: str,
    seconds: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
    from_plan: Path | None,
    freeze_until: str | None,
    pin: Sequence[str] | None,
) -> tuple[Plan, Plan | None]:
    """The new plan, and the one it was made from if there is one."""
    from autoclave_core.io.parsing.cells import parse_moment
    from autoclave_core.io.plan.folder import read_plan
    from autoclave_core.planning import plan

    if from_plan is None:
        if freeze_until is not None or pin:
            raise InputError("--freeze-until and --pin keep loads of an earlier plan; name it with --from-plan DIR.")
        return plan(plant, method, seconds=seconds, iterations=iterations, seed=seed, workers=workers), None

    from autoclave_core.replanning import replan

    old = read_plan(from_plan, plant)
    new = replan(
        plant,
        old,
        freeze_until=None if freeze_until is None else parse_moment(freeze_until),
        pin=tuple(pin or ()),
        method=method,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        workers=workers,
    )
    return new, old
