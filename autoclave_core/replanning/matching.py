"""Which load of a new plan is which load of the old one, whatever they are called."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count

from autoclave_core.engine.model.plan import Plan


def match_loads(old: Plan, new: Plan) -> dict[str, str]:
    """Old names by new name, for loads that keep their slot, or else more than half of their cures."""
    by_slot = {(load.autoclave, load.start, load.program): load.name for load in old.loads}
    matches = {
        load.name: by_slot[slot]
        for load in new.loads
        if (slot := (load.autoclave, load.start, load.program)) in by_slot
    }
    taken = set(matches.values())
    was_in = {(p.order, p.step): p.load for p in old.placements}
    shared = Counter((p.load, was_in[p.order, p.step]) for p in new.placements if (p.order, p.step) in was_in)
    old_size, new_size = Counter(was_in.values()), Counter(p.load for p in new.placements)
    for (name, old_name), cures in shared.items():
        if name not in matches and old_name not in taken and 2 * cures > max(new_size[name], old_size[old_name]):
            matches[name] = old_name
    return matches


def new_names(used: Collection[str]) -> Iterator[str]:
    """For new loads, numbered on from the names used."""
    numbers = (int(found[1]) for name in used if (found := re.fullmatch(r"L?([0-9]{1,9})", name)))
    return (name for number in count(max(numbers, default=0) + 1) if (name := f"L{number}") not in used)


def named_after(old: Plan, new: Plan, used_names: set[str]) -> Plan:
    """The new plan with its loads under their old names. The others are numbered on from the names used."""
    names = match_loads(old, new)
    fresh_names = new_names(used_names)
    for load in new.loads:
        if load.name not in names:
            names[load.name] = next(fresh_names)
    return replace(
        new,
        loads=tuple(replace(load, name=names[load.name]) for load in new.loads),
        placements=tuple(replace(p, load=names[p.load]) for p in new.placements),
        decisions=tuple(replace(d, load=names.get(d.load)) if d.load else d for d in new.decisions),
    )
