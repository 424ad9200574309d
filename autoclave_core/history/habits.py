"""The limits that no run of the log goes past. They are probably rules, so a fair study keeps to them too."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from autoclave_core.engine.model.plant import LoadRule, Plant, Tool
from autoclave_core.history.durations import hours_from
from autoclave_core.history.pieces import GoodCure, Piece
from autoclave_core.history.review import Review
from autoclave_core.history.tooling import Tooling
from autoclave_core.messages import Message

LONGEST_GAP_H = 24  # a longer wait is for work, not for the autoclave or the tool
LEAST_LOADS = 5  # that show a habit about a class of tools; fewer may be chance
LEAST_SHARE = 0.1  # of the loads that hold the class


def with_load_limits(
    plant: Plant,
    given: frozenset[str],
    runs: Sequence[GoodCure],
    tools: Mapping[str, Sequence[Tool]],
    review: Review,
) -> Plant:
    """Return the plant with no load fuller, heavier or of more tools than the log's. `runs` has a cure of each load."""
    settings = plant.settings
    # The log does not say on which layer a tool lay.
    if all(len(autoclave.layers) == 1 for autoclave in plant.autoclaves.values()):
        shares = {
            run.load: sum(tool.area_mm2 for tool in tools[run.load]) / plant.autoclaves[run.autoclave].area_mm2
            for run in runs
        }
        fullest = max(shares, key=shares.__getitem__)
        if "max_area_share" not in given:
            share = min(1, math.ceil(100 * shares[fullest]) / 100)
            settings = replace(settings, max_area_share=share)
            review.add("habit", "max_area_share", share, Message("history.fullest", share=share, load=fullest))
        if "max_parts_per_layer" not in given:
            most = max(map(len, tools.values()))
            settings = replace(settings, max_parts_per_layer=most)
            review.add("habit", "max_parts_per_layer", most, Message("history.most_tools", count=most))
    autoclaves = dict(plant.autoclaves)
    for name, autoclave in plant.autoclaves.items():
        weights = [sum(tool.weight_kg for tool in tools[run.load]) for run in runs if run.autoclave == name]
        heaviest = math.ceil(max(weights, default=0))
        if heaviest and autoclave.max_weight_kg is None:
            autoclaves[name] = replace(autoclave, max_weight_kg=heaviest)
            text = Message("history.heaviest", autoclave=name, weight=heaviest)
            review.add("habit", f"max_weight_kg {name}", heaviest, text)
    return replace(plant, settings=settings, autoclaves=autoclaves)


def with_changeover(plant: Plant, runs: Sequence[GoodCure], review: Review) -> Plant:
    """Return the plant with the least gap that the log has between two loads of one autoclave."""
    on_autoclave = defaultdict(list)
    for run in runs:
        on_autoclave[run.autoclave].append(run)
    if not (hours := _least_gap(on_autoclave.values())):
        return plant
    review.add("habit", "changeover_h", hours, Message("history.changeover", hours=hours))
    return replace(plant, settings=replace(plant.settings, changeover_h=hours))


def with_turnaround(plant: Plant, pieces: Sequence[Piece], tooling: Tooling, review: Review) -> Plant:
    """Return the plant with these pieces' tools free no sooner after a cure than any was in the log.

    That stands for the demould and the layup, which a derived route does not have.
    """
    uses: dict[tuple[str, ...], dict[str, GoodCure]] = defaultdict(dict)
    for piece in pieces:
        for cure in piece.cures:
            uses[tooling.choices(piece, cure)][cure.load] = cure
    certain = [list(cures.values()) for choices, cures in uses.items() if len(choices) == 1]
    if any(tool.turnaround_h for tool in plant.tools.values()) or not (hours := _least_gap(certain)):
        return plant
    review.add("habit", "turnaround_h", hours, Message("history.turnaround", hours=hours))
    used = {name for choices in uses for name in choices}
    tools = {name: replace(tool, turnaround_h=hours) if name in used else tool for name, tool in plant.tools.items()}
    return replace(plant, tools=tools)


def with_class_rules(
    plant: Plant, runs: Sequence[GoodCure], tools: Mapping[str, Sequence[Tool]], review: Review
) -> Plant:
    """Return the plant with a rule for each limit on a class of tools that many of the log's loads are right at."""
    counts = {
        load: Counter(name for tool in of_load for name in plant.tools[tool.name].classes)
        for load, of_load in tools.items()
    }
    classes = sorted({name for count in counts.values() for name in count})
    rules = []
    for name in classes:
        seen = [count[name] for count in counts.values() if name in count]
        most = max(seen)
        at_limit = seen.count(most)
        if most >= sum(name in tool.classes for tool in plant.tools.values()):
            continue
        text = Message("history.most_of_class", count=most, name=name, at_limit=at_limit, loads=len(seen))
        is_rule = at_limit >= max(LEAST_LOADS, LEAST_SHARE * len(seen))
        review.add("habit" if is_rule else "habit_not_applied", f"most {name}", most, text)
        if is_rule:
            rules.append(LoadRule((name,), most=most))
    for one, other in combinations(classes, 2):
        never_met = not any(one in count and other in count for count in counts.values())
        if never_met and _meetings_by_chance(one, other, runs, counts) >= LEAST_LOADS:
            review.add("habit", f"not_with {one}", other, Message("history.not_with", one=one, other=other))
            rules.append(LoadRule((one,), not_with=(other,)))
    return replace(plant, load_rules=tuple(rules))


def _meetings_by_chance(one: str, other: str, runs: Sequence[GoodCure], counts: Mapping[str, Counter[str]]) -> float:
    """Return how many loads would hold both classes, if only their programs kept them apart."""
    meetings = 0.0
    for program in {run.program for run in runs}:
        loads = [counts[run.load] for run in runs if run.program == program]
        meetings += sum(one in load for load in loads) * sum(other in load for load in loads) / len(loads)
    return meetings


def _least_gap(sequences: Iterable[Sequence[GoodCure]]) -> float:
    """Return the least time from one run's end to the next one's start in any of the sequences, in half hours."""
    gaps = [
        hours_from(earlier.end, later.start)
        for runs in sequences
        for earlier, later in pairwise(sorted(runs, key=lambda run: run.start))
    ]
    # Runs that overlap are a slip in the log, which the checker names.
    least = min((gap for gap in gaps if gap >= 0), default=0)
    return min(math.floor(2 * least) / 2, LONGEST_GAP_H)
