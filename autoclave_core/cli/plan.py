"""`autoclave plan`: a plant in, a checked plan out."""

from collections import Counter

from autoclave_core.cli import options
from autoclave_core.cli.app import app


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
    new, old = options.plan_from_flags(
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
