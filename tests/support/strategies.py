"""Random small plants with every column in play, and scarce enough that the rules bite."""

from dataclasses import replace
from datetime import timedelta
from random import Random

from hypothesis import strategies as st

from autoclave_core.engine.model.plant import (
    Absence,
    Autoclave,
    Changeover,
    Layer,
    LoadRule,
    Order,
    Package,
    PackagePlace,
    Period,
    Plant,
    Settings,
    Shift,
    Step,
    Tool,
)
from autoclave_core.engine.model.routes import moulding_at, mouldings
from tests.support.builders import START

MOULDINGS = (
    ("layup", "cure", "demould"),
    ("layup", "cure", "demould"),
    ("layup", "cure", "demould", "other"),
    ("other", "layup", "other", "layup", "cure", "other", "demould"),
    ("cure", "demould"),
    ("layup", "cure", "layup", "cure", "demould"),
    ("layup", "cure", "other", "cure", "demould"),
)
LAST_MOULDINGS = (*MOULDINGS, ("cure",), ("layup", "cure", "other"))


def plants(max_orders=10, max_days=6):
    """Each comes from one seed: Hypothesis takes minutes to shrink the hundreds of choices in a plant one by one."""
    return st.integers(0, 2**32).map(lambda seed: random_plant(Random(seed), max_orders, max_days))


def shops(max_orders=10, max_days=6):
    """Plants that also have some of: crews, attended loads, shared tools, cures of differing length, own rules."""
    return st.integers(0, 2**32).map(lambda seed: random_shop(Random(seed), max_orders, max_days))


def random_shop(rng, max_orders=10, max_days=6):
    plant = random_plant(rng, max_orders, max_days)
    for add in (_with_crews, _with_sharing, _with_programs):
        plant = add(rng, plant) if rng.random() < 0.7 else plant
    if rng.random() < 0.6:
        for add in (_with_classes, _with_sets, _with_cure_by, _with_turnaround, _with_unbroken):
            plant = add(rng, plant) if rng.random() < 0.6 else plant
    return plant


def _with_classes(rng, plant):
    classes = ("Invar", "thick", "thin")
    tools = {name: replace(t, classes=_maybe(rng, 70, _some(rng, classes, 2)) or ()) for name, t in plant.tools.items()}
    rules = tuple(
        LoadRule(
            (rng.choice(classes),),
            most=rng.choice((None, None, 0, 1, 1, 2)),
            not_with=_maybe(rng, 50, _some(rng, classes, 2)) or (),
            autoclave=_maybe(rng, 40, rng.choice(list(plant.autoclaves))),
        )
        for _ in range(rng.randint(1, 3))
    )
    return replace(plant, tools=tools, load_rules=rules)


def _with_sets(rng, plant):
    """Most sets have one program, so that many of them can be planned."""
    orders = {}
    for name, order in plant.orders.items():
        program = [step.program for step in plant.routes[order.part] if step.kind == "cure"][-1]
        label = _maybe(rng, 5, "any") or f"{program}-{rng.randrange(1 + len(plant.orders) // 5)}"
        orders[name] = replace(order, together=_maybe(rng, 55, label))
    return replace(plant, orders=orders)


def _with_cure_by(rng, plant):
    orders = {n: replace(o, cure_by=_maybe(rng, 40, _moment(rng, plant.settings))) for n, o in plant.orders.items()}
    return replace(plant, orders=orders)


def _with_turnaround(rng, plant):
    tools = {name: replace(tool, turnaround_h=rng.choice((0, 0.51, 3, 14))) for name, tool in plant.tools.items()}
    return replace(plant, tools=tools)


def _with_unbroken(rng, plant):
    return _with_steps(plant, lambda step, _: replace(step, unbroken=step.staffed and rng.random() < 0.5))


def _with_steps(plant, change):
    return replace(plant, routes={part: tuple(change(s, route) for s in route) for part, route in plant.routes.items()})


def _with_crews(rng, plant):
    crews = rng.choice((("",), ("A",), ("A", "B"), ("", "B")))
    shifts = [Shift(START.date() + timedelta(days=rng.randrange(8)))] * rng.randint(0, 1)
    for crew in crews:
        own = _shifts(rng) or [Shift(day, *times) for day in range(7) for times in ((0, 840), (720, 0))]
        counts = rng.choice(((1,), (2,), (1, 2, 3), (0, 2, 4, None), (None,)))
        shifts += (replace(shift, crew=crew, people=rng.choice(counts)) for shift in own)
    plant = _with_steps(
        plant,
        lambda step, _: (
            replace(step, crew=rng.choice(crews), people=rng.choice((1, 1, 1, 2))) if step.staffed else step
        ),
    )
    autoclaves = {
        name: replace(autoclave, attended=attended, crew="" if attended == "no" else rng.choice(crews))
        for name, autoclave in plant.autoclaves.items()
        for attended in [rng.choice(("no", "no", "start", "ends", "throughout"))]
    }
    periods = _periods(rng, [("tool", crew) for crew in crews], plant.settings, longest=1500)
    absences = tuple(Absence(period.name, period.start, period.end, rng.randint(1, 2)) for period in periods)
    return replace(plant, shifts=tuple(shifts), autoclaves=autoclaves, absences=absences)


def _with_sharing(rng, plant):
    def shared(step, route):
        alone = any(step in m and sum(s.kind == "cure" for s in m) == 1 for m in mouldings(route))
        return replace(step, parts_per_tool=rng.choice((1, 2, 2, 3, 6))) if step.kind == "cure" and alone else step

    plant = _with_steps(plant, shared)
    orders = dict(plant.orders)
    for order in plant.orders.values():
        moulding = moulding_at(plant, order, order.next_step) if order.tool else ()
        if any(step.parts_per_tool > 1 for step in moulding) and _maybe(rng, 70, True):
            name = f"{order.name}b"
            next_step = rng.choice([order.next_step] * 4 + [step.number for step in moulding[1:]])
            laid_up = order.laid_up if next_step == order.next_step else None
            orders[name] = replace(
                order, name=name, next_step=next_step, laid_up=laid_up, due=_maybe(rng, 50, order.due)
            )
    return replace(plant, orders=orders)


def _with_programs(rng, plant):
    # In some plants no cure allows more than it needs, so one program has several fixed lengths.
    extra_hours = rng.choice(((0,), (0, 0.25, 1, 2.5, 9), (0.25, 1, 2.5, 9)))
    plant = _with_steps(
        plant,
        lambda step, _: (
            replace(step, max_hours=step.hours + rng.choice(extra_hours))
            if step.kind == "cure" and _maybe(rng, 60, True)
            else step
        ),
    )
    programs = list(plant.program_minutes)
    rows = [
        Changeover(before, after, rng.choice((0, 0.5, 2, 9.3)), rng.choice((0, 0.2, 1.5)), autoclave)
        for autoclave in (None, rng.choice(list(plant.autoclaves)))
        for before in programs
        for after in programs
        if _maybe(rng, 25 if autoclave else 60, True)
    ]
    autoclaves = {
        name: replace(autoclave, cost_per_hour=rng.choice((0, 0.1)), last_program=_maybe(rng, 60, rng.choice(programs)))
        for name, autoclave in plant.autoclaves.items()
    }
    settings = replace(plant.settings, late_cost_per_order=rng.choice((0, 0.3, 2)))
    return replace(plant, changeovers=tuple(rows), autoclaves=autoclaves, settings=settings)


def random_plant(rng, max_orders=10, max_days=6):
    settings = _settings(rng, max_days)
    autoclaves = {name: _autoclave(rng, name) for name in ("13-1", "13-2", "007")[: rng.randint(1, 3)]}
    tools = {f"T{number}": _tool(rng, f"T{number}") for number in range(rng.randint(1, max_orders + 2))}
    programs = ("P1", "P2", "P3")[: rng.randint(1, 3)]
    routes = {f"C{number}": _route(rng, programs, tools, autoclaves) for number in range(rng.randint(1, 6))}
    unoccupied = list(tools)
    names = [f"W{number}" for number in range(rng.randint(0, max_orders))]
    resources = [("autoclave", name) for name in autoclaves] * 2 + [("tool", name) for name in tools]
    return Plant(
        settings,
        autoclaves,
        tools,
        routes,
        {name: _order(rng, name, routes, settings, unoccupied) for name in names},
        packages=tuple(_package(rng, f"F{number}", routes, autoclaves) for number in range(rng.randint(0, 2))),
        availability=_periods(rng, resources, settings, longest=5000),
        downtime=_periods(rng, resources, settings, longest=900),
        shifts=_shifts(rng),
    )


def _maybe(rng, chance, value):
    return value if rng.randrange(100) >= 100 - chance else None


def _some(rng, names, most):
    return tuple(rng.sample(list(names), rng.randint(1, min(most, len(names)))))


def _moment(rng, settings, before=300, after=300):
    horizon = (settings.horizon_end - settings.horizon_start) // timedelta(minutes=1)
    return settings.horizon_start + timedelta(minutes=rng.randint(-before, horizon + after))


def _settings(rng, max_days):
    start = START + timedelta(days=rng.randint(0, 6), minutes=rng.choice((0, 0, 360, 437)))
    return Settings(
        start,
        start + timedelta(days=max_days) - timedelta(minutes=rng.randint(0, max_days * 1200)),
        changeover_h=rng.choice((0, 1, 3, 0.71)),
        transfer_h=rng.choice((0, 0, 0.5, 0.13)),
        max_area_share=rng.choice((1, 1, 0.85, 0.6)),
        max_parts_per_layer=rng.choice((None, None, 1, 2, 4)),
        clearance_mm=rng.choice((0, 0, 50, 12.5)),
        keep_packages=rng.choice((False, False, True)),
        late_cost_per_day=rng.choice((0.2, 0.2, 0, 3)),
        unplanned_cost=rng.choice((10, 10, 10, 0.4)),
    )


def _autoclave(rng, name):
    layers = tuple(
        Layer(number, rng.choice((3000, 2000, 4050)), rng.choice((2000, 1500, 1000)), rng.choice((None, 800, 400)))
        for number in range(1, rng.choice((1, 1, 2, 3)) + 1)
    )
    return Autoclave(
        name,
        layers,
        vacuum_ports=_maybe(rng, 50, rng.randint(2, 8)),
        thermocouples=_maybe(rng, 50, rng.randint(2, 8)),
        max_weight_kg=_maybe(rng, 40, rng.choice((200, 450.3))),
        load_cost=rng.choice((1, 1, 0.6, 2.5)),
    )


def _tool(rng, name):
    return Tool(
        name,
        rng.choice((1000, 500, 1500, 2000, rng.randint(200, 3200))),
        rng.choice((1000, 500, 750, rng.randint(200, 1600))),
        vacuum_ports=rng.randint(0, 3),
        thermocouples=rng.randint(0, 3),
        orientation=rng.choice(("any", "any", "along", "across")),
        height_mm=rng.choice((0, 200, 400, 650)),
        weight_kg=rng.choice((0, 50, 150.1)),
    )


def _route(rng, programs, tools, autoclaves):
    steps = []
    for kinds in [*(rng.choice(MOULDINGS) for _ in range(rng.choice((0, 0, 0, 1, 2)))), rng.choice(LAST_MOULDINGS)]:
        shared = _some(rng, tools, 2)
        for kind in kinds:
            step = Step(10 * len(steps) + 10, kind, rng.choice((1, 2, 0, 0.35, 5.5)))
            if kind == "cure":
                step = replace(
                    step,
                    hours=rng.choice((4, 2, 6, 3.31)),
                    program=rng.choice(programs),
                    tools=tuple(dict.fromkeys((*(_maybe(rng, 25, _some(rng, tools, 1)) or ()), *shared))),
                    autoclaves=_maybe(rng, 50, _some(rng, autoclaves, 3)) or (),
                    max_out_time_h=_maybe(rng, 35, rng.choice((48, 12, 6.5, 3))),
                )
            steps.append(step)
    return tuple(steps)


def _order(rng, name, routes, settings, unoccupied):
    order = Order(
        name,
        rng.choice(list(routes)),
        priority=rng.choice((3, 3, 1, 2, 5)),
        release=_maybe(rng, 30, _moment(rng, settings)),
        due=_maybe(rng, 60, _moment(rng, settings, after=1500)),
        weight=_maybe(rng, 15, rng.choice((0.5, 7))),
    )
    return _begun(rng, order, routes[order.part], settings, unoccupied) if _maybe(rng, 30, True) else order


def _begun(rng, order, route, settings, unoccupied):
    """Work in progress, which may or may not say what tool it lies on and when it was laid up."""
    position = rng.randrange(len(route))
    order = replace(order, next_step=route[position].number)
    moulding = next((m for m in mouldings(route) if m[0].number < order.next_step <= m[-1].number), None)
    if moulding is None:
        return order
    suited = [tool for tool in unoccupied if all(tool in step.tools for step in moulding if step.kind == "cure")]
    if suited and _maybe(rng, 70, True):
        order = replace(order, tool=rng.choice(suited))
        unoccupied.remove(order.tool)
    done = [step.kind for step in route[:position] if step.kind in ("layup", "cure")]
    if done[-1] == "layup" and _maybe(rng, 70, True):
        order = replace(order, laid_up=settings.horizon_start - timedelta(minutes=rng.randint(0, 600)))
    return order


def _package(rng, name, routes, autoclaves):
    places = []
    for part in _some(rng, routes, 4):
        cure = next(step for step in routes[part] if step.kind == "cure")
        places += [PackagePlace(part, _maybe(rng, 50, tool)) for tool in _some(rng, cure.tools, 2)]
    return Package(name, rng.choice(list(autoclaves)), tuple(places))


def _periods(rng, resources, settings, longest):
    periods = []
    for _ in range(rng.choice((0, 0, 1, 2, 4))):
        start = _moment(rng, settings, before=longest // 2, after=0)
        periods.append(Period(*rng.choice(resources), start, start + timedelta(minutes=rng.randint(1, longest))))
    return tuple(periods)


def _shifts(rng):
    pattern = rng.choice(((), ((480, 960),), ((360, 840), (840, 1320)), ((1320, 360),), ((457, 700), (745, 1013))))
    shifts = [Shift(day, *times) for day in range(rng.choice((5, 6, 7))) for times in pattern]
    if pattern:
        dates = [START.date() + timedelta(days=offset) for offset in rng.sample(range(10), rng.randint(0, 2))]
        shifts += [Shift(day, *rng.choice(((), (600, 720), (1200, 120), (480, 480)))) for day in dates]
    return tuple(shifts)
