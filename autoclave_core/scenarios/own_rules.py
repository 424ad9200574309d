"""Changes that lift the plant's own load rules, to show what each of them costs."""

from collections.abc import Callable, Collection
from dataclasses import replace

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.production import order_of
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.scenarios.changes import Change


def lift_rule(rule: str, *names: str) -> Change:
    """Plan without one of `class`, `together`, `cure_by`, `turnaround` and `unbroken`.

    `names` lift it only for those classes, labels, orders, tools or parts, in that order of the rules.
    """
    one_of("rule", rule, _LIFTS)
    chosen = [str(name) for name in names]
    description = Message(f"scenario.lift_{rule}")

    def apply(plant: Plant) -> Plant:
        for each in [[name] for name in chosen] or [[]]:
            if _LIFTS[rule](plant, each) == plant:
                code = "scenario.no_rule_for" if each else "scenario.no_such_rule"
                raise InputError(Message(code, rule=rule, names=each))
        return _LIFTS[rule](plant, chosen)

    return Change(Message("scenario.lift_for", lift=description, names=chosen) if chosen else description, apply)


def rules_in_use(plant: Plant) -> list[str]:
    return [rule for rule, lift in _LIFTS.items() if lift(plant, ()) != plant]


def _is_meant(name: str | None, names: Collection[str]) -> bool:
    """Return whether it is among the names, or a piece or copy of one. No names mean all."""
    return not names or name in names or order_of(name or "") in names


def _without_classes(plant: Plant, names: Collection[str]) -> Plant:
    rules = []
    for rule in plant.load_rules:
        classes = tuple(name for name in rule.classes if not _is_meant(name, names))
        not_with = tuple(name for name in rule.not_with if not _is_meant(name, names))
        if classes:
            rules.append(replace(rule, classes=classes, not_with=not_with))
    return replace(plant, load_rules=tuple(rules))


def _without_sets(plant: Plant, names: Collection[str]) -> Plant:
    freed = {name: replace(o, together=None) for name, o in plant.orders.items() if _is_meant(o.together, names)}
    return replace(plant, orders={**plant.orders, **freed})


def _without_cure_by(plant: Plant, names: Collection[str]) -> Plant:
    freed = {name: replace(order, cure_by=None) for name, order in plant.orders.items() if _is_meant(name, names)}
    return replace(plant, orders={**plant.orders, **freed})


def _without_turnaround(plant: Plant, names: Collection[str]) -> Plant:
    freed = {name: replace(tool, turnaround_h=0) for name, tool in plant.tools.items() if _is_meant(name, names)}
    return replace(plant, tools={**plant.tools, **freed})


def _with_breaks(plant: Plant, names: Collection[str]) -> Plant:
    routes = dict(plant.routes)
    for part, route in plant.routes.items():
        if _is_meant(part, names):
            routes[part] = tuple(replace(step, unbroken=False) for step in route)
    return replace(plant, routes=routes)


_LIFTS: dict[str, Callable[[Plant, Collection[str]], Plant]] = {
    "class": _without_classes,
    "together": _without_sets,
    "cure_by": _without_cure_by,
    "turnaround": _without_turnaround,
    "unbroken": _with_breaks,
}
