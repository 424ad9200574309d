"""Fixed packages: parts in steady demand that the plant has got used to curing together."""

from collections import Counter, defaultdict

from autoclave_core.engine.model.plant import Package, PackagePlace, Plant
from autoclave_core.simulate.rows import RowLoad

USUAL_FILL = 0.45  # a package leaves room for loose orders
LEAST_PLACES = 3


def usual_packages(plant: Plant) -> tuple[Package, ...]:
    """One package for each program and autoclave, from the most ordered parts that prefer that autoclave."""
    candidates: dict[tuple[str, str | None], list[tuple[str, tuple[str, ...]]]] = defaultdict(list)
    for part, demand in Counter(order.part for order in plant.orders.values()).most_common():
        cures = [step for step in plant.routes[part] if step.kind == "cure"]
        if demand > 1 and len(cures) == 1:
            candidates[cures[0].autoclaves[0], cures[0].program].append((part, cures[0].tools))
    packages: list[Package] = []
    for (autoclave, _), parts in sorted(candidates.items()):
        load, places = RowLoad(plant.autoclaves[autoclave], plant.settings), []
        for part, tools in parts:
            if load.fill < USUAL_FILL and load.add(plant.tools[tools[0]]):
                places.append(PackagePlace(part, tools[0] if len(tools) == 1 else None))
        if len(places) >= LEAST_PLACES:
            packages.append(Package(f"PK{len(packages) + 1}", autoclave, tuple(places)))
    return tuple(packages)
