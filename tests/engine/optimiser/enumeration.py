"""The least possible cost of a tiny plant, by trying everything. It shares no code with the product.

Routes are pairs of layup and cure, each pair followed by a demould or (co-bonding) by the next pair. Loads are tried
in every order, each as early as the earlier ones allow, which loses nothing: no cost falls by waiting. (A co-bonded
part could gain by waiting out its tool's downtime, so plants must not have both.)
"""

import math
from bisect import bisect_left
from datetime import timedelta
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

MINUTE = timedelta(minutes=1)


class Timing(NamedTuple):
    layup_starts: int
    ends: int  # the demould if there is one, else the cure


@cache
def has_layout(bed, shapes, gap):
    """Some layout, if there is any, has each tool at a sum of other tools' sides."""
    sums = {0}
    for lies in shapes:
        sums |= {total + side + gap for total in sums for lie in lies for side in lie}

    def place(boxes):
        return len(boxes) == len(shapes) or any(
            place([*boxes, (x, y, x + along + gap, y + across + gap)])
            for along, across in shapes[len(boxes)]
            for x in sums
            if x + along <= bed[0]
            for y in sums
            if y + across <= bed[1]
            and all(x >= r or y >= t or x + along + gap <= left or y + across + gap <= b for left, b, r, t in boxes)
        )

    return place([])


def bits(flags):
    return sum(1 << position for position, flag in enumerate(flags) if flag)


@cache
def holds(autoclave, tools, settings):
    bed = autoclave.layers[0]
    lies = {"any": (1, -1), "along": (1,), "across": (-1,)}
    shapes = sorted(tuple((t.length_mm, t.width_mm)[::way] for way in lies[t.orientation]) for t in tools)
    return (
        sum(t.vacuum_ports for t in tools) <= (autoclave.vacuum_ports or math.inf)
        and sum(t.length_mm * t.width_mm for t in tools) <= settings.max_area_share * bed.length_mm * bed.width_mm
        and len(tools) <= (settings.max_parts_per_layer or math.inf)
        and has_layout((bed.length_mm, bed.width_mm), tuple(shapes[::-1]), settings.clearance_mm)
    )


def least_cost(plant):
    settings, orders = plant.settings, list(plant.orders.values())

    def minute(moment):
        return (moment - settings.horizon_start) // MINUTE

    horizon, transfer = minute(settings.horizon_end), round(settings.transfer_h * 60)
    shifts = [(s.start, s.end) for s in plant.shifts if s.day == 0] or [(0, 1440)]  # every day is alike
    working = [m for m in range(horizon + 9000) if any(a <= m % 1440 < b for a, b in shifts)]
    down = [(p.name, minute(p.start), minute(p.end)) for p in plant.downtime]
    stages = []
    for order in orders:
        steps = (*plant.routes[order.part], None)
        stages.append([steps[i - 1 : i + 2] for i, step in enumerate(steps) if step and step.kind == "cure"])

    @cache
    def timing(index, stage, start):
        layup, cure, after = stages[index][stage]
        first = bisect_left(working, start - transfer) - round(layup.hours * 60)
        if first < 0 or start - working[first] > (cure.max_out_time_h or math.inf) * 60:
            return None
        end = start + round(cure.hours * 60)
        if after.kind == "demould":
            end = working[bisect_left(working, end + transfer) + round(after.hours * 60) - 1] + 1
        return Timing(working[first], end)

    def is_up(name, start, end):
        return not any(name == other and a < end and start < b for other, a, b in down)

    def order_cost(index, done, ready):
        order, missing = orders[index], len(stages[index]) - done
        finish = horizon if missing else ready - transfer
        late = max(0, finish - minute(order.due)) if order.due else 0
        return order.cost_weight * (settings.unplanned_cost * missing + settings.late_cost_per_day * late / 1440)

    @cache
    def starts_for(index, stage, tool, held_from):
        """As the bits of one number, so that a load's starts are the AND of its members'."""
        timings = (timing(index, stage, start) for start in range(horizon))
        return bits(t and is_up(tool, t.layup_starts if held_from is None else held_from, t.ends) for t in timings)

    def laid_up_from(index, stage, ready):
        last_minute = working[bisect_left(working, ready) + round(stages[index][stage][0].hours * 60) - 1]
        return -1 << last_minute + 1 + transfer

    @cache
    def starts_on(autoclave, length):
        return bits(is_up(autoclave, start, start + length) for start in range(horizon - length + 1))

    def first_start(autoclave, members, progress, free):
        length = round(stages[members[0][0]][progress[members[0][0]][0]][1].hours * 60)
        starts = starts_on(autoclave, length) >> free.get(autoclave, 0) << free.get(autoclave, 0)
        for index, tool in members:
            done, ready, lying = progress[index]
            ready = max(ready, 0 if lying else free.get(tool, 0))
            starts &= starts_for(index, done, tool, lying[1] if lying else None) & laid_up_from(index, done, ready)
        start = (starts & -starts).bit_length() - 1
        return (start, start + length) if starts else None

    def loads(progress, free):
        waiting = {i: stages[i][done][1] for i, (done, _, _) in enumerate(progress) if done < len(stages[i])}
        for group in (g for size in range(1, len(waiting) + 1) for g in combinations(waiting, size)):
            if len({waiting[i].program for i in group}) > 1:
                continue
            choices = [
                [progress[i][2][0]] if progress[i][2] else [t for t in waiting[i].tools if free.get(t, 0) < math.inf]
                for i in group
            ]
            for tools, autoclave in product(product(*choices), plant.autoclaves.values()):
                if len(set(tools)) == len(tools) and holds(autoclave, tuple(map(plant.tools.get, tools)), settings):
                    yield autoclave, list(zip(group, tools, strict=True))

    @cache
    def best_from(progress, free_items):
        free = dict(free_items)
        best = sum(order_cost(index, done, ready) for index, (done, ready, _) in enumerate(progress))
        for autoclave, members in loads(progress, free):
            if span := first_start(autoclave.name, members, progress, free):
                after, freed = list(progress), free | {autoclave.name: span[1] + round(settings.changeover_h * 60)}
                for index, tool in members:
                    done, _, lying = progress[index]
                    times, stays = timing(index, done, span[0]), stages[index][done][2].kind != "demould"
                    after[index] = (done + 1, times.ends + transfer, stays and (lying or (tool, times.layup_starts)))
                    freed[tool] = math.inf if stays else times.ends
                best = min(best, autoclave.load_cost + best_from(tuple(after), frozenset(freed.items())))
        return best

    return best_from(tuple((0, minute(order.release) if order.release else 0, False) for order in orders), frozenset())
