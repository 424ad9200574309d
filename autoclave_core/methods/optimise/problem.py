"""A plant as the kernel's arrays, and the kernel's plans as bookings."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from autoclave_core.methods.booking import Booking, Seat
from autoclave_core.methods.cures import Cure
from autoclave_core.methods.fit import layer_misfit, turns, usable_area
from autoclave_core.methods.optimise.kernel import records
from autoclave_core.methods.optimise.kernel.records import NEVER, NONE, STRAIGHT, TURNED, Array
from autoclave_core.methods.prospects import Prospect
from autoclave_core.methods.timing import Timing
from autoclave_core.model.clock import DAY, Span, merged, to_minute
from autoclave_core.model.plant import Autoclave, Plant

MOVE_COST = 0.01  # of a typical load, for each cure that leaves its place in the precedent
PROMISE_COST = 1e4  # on top of the penalty for leaving a promised cure unplanned
_NO_LIMIT = 2**61
_WEIGHT_UNITS = 10**9  # to the kilogram, so that sums are exact


def table(dtype: np.dtype[Any], rows: Sequence[dict[str, Any]]) -> Array:
    """Fields that the rows leave out are zero."""
    array = np.zeros(len(rows), dtype)
    for name in rows[0] if rows else ():
        array[name] = [row[name] for row in rows]
    return array


def typical_load_cost(plant: Plant) -> float:
    """The kernel's unit of cost, which makes its temperatures mean the same in any currency."""
    costs = [autoclave.load_cost for autoclave in plant.autoclaves.values()]
    return max(costs, default=0) or plant.settings.late_cost_per_day or plant.settings.unplanned_cost or 1.0


class Problem:
    """`arrays` holds the fields of a `Workspace` that describe the plant. Workers share them."""

    def __init__(self, timing: Timing, cures: Sequence[Cure], outlook: Sequence[Prospect]) -> None:
        self.timing, self.plant, self.cures = timing, timing.plant, cures
        self.unit = typical_load_cost(self.plant)
        self.autoclave_names = list(self.plant.autoclaves)
        self.tool_names = list(dict.fromkeys(tool for cure in cures for tool in cure.tools))
        self.autoclave_index = {name: index for index, name in enumerate(self.autoclave_names)}
        self.tool_index = {name: index for index, name in enumerate(self.tool_names)}
        self.program_index = {name: index for index, name in enumerate(dict.fromkeys(c.program for c in cures))}
        self._clearance = math.ceil(self.plant.settings.clearance_mm)
        self._keys = np.random.default_rng(0)
        self._closed: list[dict[str, int]] = []
        self._steps: list[dict[str, Any]] = []
        self._tool_choices: list[int] = []
        self.arrays: dict[str, Array] = {
            "rules": self._rules(),
            "tools": self._tools(),
            **self._autoclaves(),
            **self._calendar(),
        }
        self.arrays |= self._cures(outlook)
        self.arrays["closed"] = table(records.SPAN, self._closed)
        self.arrays["steps"] = table(records.STEP, self._steps)
        self.arrays["tool_choices"] = np.array(self._tool_choices, np.int32)
        self.promised = np.zeros(len(cures), bool)

    def minute(self, minute: int) -> int:
        return max(-NEVER, min(minute - self.timing.start, NEVER))

    def spots(self, bookings: Sequence[Booking]) -> Array:
        """Seats on equipment that their cure may not use are left out."""
        spots = np.zeros(len(self.cures), records.SPOT)
        spots["autoclave"] = NONE
        rows: dict[int, dict[str, Any]] = {}
        for booking in bookings:
            if booking.autoclave not in self.autoclave_index:
                continue
            layers = {layer.number: i for i, layer in enumerate(self.plant.autoclaves[booking.autoclave].layers)}
            for seat in booking.seats:
                if seat.tool in seat.cure.tools and booking.autoclave in seat.cure.autoclaves and seat.layer in layers:
                    rows[seat.cure.index] = {
                        "autoclave": self.autoclave_index[booking.autoclave],
                        "start": self.minute(booking.start),
                        "tool": self.tool_index[seat.tool],
                        "layer": layers[seat.layer],
                        "x": max(-1, min(math.floor(seat.x_mm), NEVER)),
                        "y": max(-1, min(math.floor(seat.y_mm), NEVER)),
                        "rotated": seat.rotated,
                    }
        spots[list(rows)] = table(records.SPOT, list(rows.values()))
        return spots

    def bookings(self, spots: Array) -> list[Booking]:
        seats: dict[tuple[str, int], list[Seat]] = {}
        fields = (spots[name].tolist() for name in ("autoclave", "start", "tool", "layer", "x", "y", "rotated"))
        for cure, autoclave, start, tool, layer, x, y, rotated in zip(self.cures, *fields, strict=True):
            if autoclave != NONE:
                name = self.autoclave_names[autoclave]
                seat = Seat(
                    cure, self.tool_names[tool], self.plant.autoclaves[name].layers[layer].number, x, y, rotated
                )
                seats.setdefault((name, self.timing.start + start), []).append(seat)
        return [Booking(name, start, tuple(group)) for (name, start), group in seats.items()]

    def keep_together(self, packages: Sequence[Sequence[int]]) -> None:
        cures, preference = self.arrays["cures"], self.arrays["preference"]
        for members in map(list, packages):
            cures["package_mate"][members] = np.roll(members, 1)
            cures["package_area"][members] = cures["least_area"][members].sum()
            cures["size"][members] = cures["size"][members].sum()
            cures["earliest"][members] = cures["earliest"][members].max()
            preference[np.ix_(members, (preference[members] == NONE).any(axis=0))] = NONE

    def stay_close_to(self, home: Array, promised: Collection[int]) -> None:
        """Charge for each cure that leaves its spot in `home`, and dearly for a promised one left unplanned."""
        cures = self.arrays["cures"]
        for field in ("autoclave", "start", "tool"):
            cures[f"home_{field}"] = np.where(home["autoclave"] == NONE, NONE, home[field])
        self.promised[list(promised)] = True
        cures["penalty"] += MOVE_COST * (home["autoclave"] != NONE) + PROMISE_COST * self.promised
        cures["size"] *= 1 + 1000 * self.promised

    def true_cost(self, spots: Array, kernel_cost: float) -> float:
        """The cost of the cures' plan in the plant's own units, less what `stay_close_to` charges."""
        cures, unplanned = self.arrays["cures"], spots["autoclave"] == NONE
        strayed = np.any([cures[f"home_{field}"] != spots[field] for field in ("autoclave", "start", "tool")], axis=0)
        charges = MOVE_COST * np.sum(strayed & (cures["home_autoclave"] != NONE))
        return self.unit * float(kernel_cost - charges - PROMISE_COST * np.sum(self.promised & unplanned))

    def _rules(self) -> Array:
        rules = {
            "move_cost": MOVE_COST,
            "horizon": self.minute(self.timing.end),
            "transfer": min(self.timing.transfer, NEVER // 4),
            "changeover": min(self.timing.changeover, NEVER // 4),
            "parts_per_layer": min(self.plant.settings.max_parts_per_layer or NEVER, NEVER),
            "most_layers": max((len(autoclave.layers) for autoclave in self.plant.autoclaves.values()), default=1),
        }
        return table(records.RULES, [rules])[0]

    def _key(self) -> int:
        """Small enough that a layer's sum of them cannot overflow."""
        return int(self._keys.integers(1, 2**48))

    def _closed_range(self, spans: list[Span]) -> dict[str, int]:
        first = len(self._closed)
        self._closed += ({"start": self.minute(start), "end": self.minute(end)} for start, end in spans)
        return {"first_closed": first, "end_closed": len(self._closed)}

    def _tools(self) -> Array:
        occupants = {c.order.tool: c.index for c in self.cures if c.first and c.under_way and c.order.tool}
        held, keys, rows = self.timing.held_at_start(), {}, []
        for name in self.tool_names:
            tool, closed = self.plant.tools[name], self.timing.closed("tool", name)
            # A part that needs no more cures on the tool, or can have none, simply blocks it.
            if name in held and not (name in occupants and self.cures[occupants[name]].tools):
                closed = merged([*closed, (self.timing.start, held[name][1])])
            length, width = tool.length_mm + self._clearance, tool.width_mm + self._clearance
            row = {
                "area": tool.area_mm2,
                "padded_area": length * width,
                "length": length,
                "width": width,
                "turns": sum(TURNED if rotated else STRAIGHT for rotated in turns(tool)),
                "ports": min(tool.vacuum_ports, 2**16),
                "thermocouples": min(tool.thermocouples, 2**16),
                "weight": min(round(tool.weight_kg * _WEIGHT_UNITS), _NO_LIMIT // 2**10),
            }
            shape = (*row.values(), tool.height_mm)
            if shape not in keys:
                keys[shape] = self._key()
            rows.append(row | {"key": keys[shape], "occupant": occupants.get(name, NONE)} | self._closed_range(closed))
        return table(records.TOOL, rows)

    def _autoclaves(self) -> dict[str, Array]:
        settings, rows, layer_rows, layers = self.plant.settings, [], [], []  # type: ignore[var-annotated]
        largest = max((autoclave.area_mm2 for autoclave in self.plant.autoclaves.values()), default=1)
        for name, autoclave in self.plant.autoclaves.items():
            row = {"bulk": autoclave.area_mm2 / largest, "first_layer": len(layers), **self._limits(autoclave)}
            rows.append(row | self._closed_range(self.timing.closed("autoclave", name)))
            layers += autoclave.layers
        for layer in layers:
            length, width = layer.length_mm + self._clearance, layer.width_mm + self._clearance
            areas = {"usable_area": usable_area(layer, settings), "padded_area": length * width}
            layer_rows.append({"length": length, "width": width, "key": self._key(), **areas})
        suits = [not layer_misfit(self.plant.tools[t], layer, settings) for t in self.tool_names for layer in layers]
        return {
            "autoclaves": table(records.AUTOCLAVE, rows),
            "layers": table(records.LAYER, layer_rows),
            "suits": np.array(suits, bool).reshape(len(self.tool_names), len(layers)),
        }

    def _limits(self, autoclave: Autoclave) -> dict[str, Any]:
        area = sum(usable_area(layer, self.plant.settings) for layer in autoclave.layers)
        ports = NEVER if autoclave.vacuum_ports is None else min(autoclave.vacuum_ports, NEVER)
        thermocouples = NEVER if autoclave.thermocouples is None else min(autoclave.thermocouples, NEVER)
        weight = _NO_LIMIT if autoclave.max_weight_kg is None else round(autoclave.max_weight_kg * _WEIGHT_UNITS)
        return {
            "cost": autoclave.load_cost / self.unit,
            "layers": len(autoclave.layers),
            "usable_area": area,
            "ports": ports,
            "thermocouples": thermocouples,
            "weight": min(weight, _NO_LIMIT),
            "per_area": 1 / max(area, 1),
            "per_port": 1 / max(ports, 1),
            "per_thermocouple": 1 / max(thermocouples, 1),
            "per_weight": 1 / max(weight, 1),
            "per_part": 1 / ((self.plant.settings.max_parts_per_layer or NEVER) * len(autoclave.layers)),
        }

    def _calendar(self) -> dict[str, Array]:
        spans = [(max(self.minute(start), 0), max(self.minute(end), 0)) for start, end in self.timing.work.spans]
        working = np.zeros(spans[-1][1] if spans else 0, bool)
        for start, end in spans:
            working[start:end] = True
        length = max(len(working), self.minute(self.timing.end))
        worked = np.full(length + 1, working.sum(), np.int32)
        worked[0] = 0
        np.cumsum(working, out=worked[1 : len(working) + 1])
        return {"worked": worked, "work_minutes": np.flatnonzero(working).astype(np.int32)}

    def _route_fields(self, cure: Cure, prospect: Prospect) -> dict[str, Any]:
        """What all orders of a part that stand at the same step have in common."""
        first_step, after_step = len(self._steps), len(self._steps) + len(cure.before)
        steps = (*cure.before, *cure.after)
        self._steps += ({"minutes": min(s.minutes, NEVER), "staffed": s.staffed and s.minutes > 0} for s in steps)
        first_tool, tools = len(self._tool_choices), list(dict.fromkeys(tool for tool, _ in prospect.fits))
        self._tool_choices += (self.tool_index[tool] for tool in tools)
        layups = [first_step + rank for rank, step in enumerate(cure.before) if step.kind == "layup"]
        shapes = [self.plant.tools[tool] for tool in tools]
        least_area = min((tool.area_mm2 for tool in shapes), default=0)
        return {
            "program": self.program_index[cure.program],
            "minutes": min(cure.minutes, NEVER // 4),
            "out_minutes": NEVER if cure.out_minutes is None else min(cure.out_minutes, NEVER),
            "first_step": first_step,
            "hold_step": first_step + cure.off_tool_before,
            "clock_step": layups[0] if layups and cure.laid_up is None else NONE,
            "after_step": after_step,
            "free_step": after_step + cure.on_tool_after - 1 if cure.on_tool_after else NONE,
            "end_step": len(self._steps),
            "first_tool": first_tool,
            "end_tool": len(self._tool_choices),
            "least_area": least_area,
            "package_area": least_area,
            "size": least_area,
            "opens": cure.opens,
            "closes": cure.closes,
            "under_way": cure.under_way and cure.opens,
        }

    def _cures(self, outlook: Sequence[Prospect]) -> dict[str, Array]:
        settings, horizon = self.plant.settings, self.minute(self.timing.end)
        kinds: dict[tuple[Any, ...], int] = {}
        shared, ranks, kind_of, rows, moulding = [], [], [], [], NONE  # type: ignore[var-annotated]
        for cure, prospect in zip(self.cures, outlook, strict=True):
            order = cure.order
            kind = (order.part, order.next_step, cure.step.number, cure.tools, cure.laid_up is None)
            if kind not in kinds:
                kinds[kind] = len(shared)
                shared.append(self._route_fields(cure, prospect))
                ranks.append(self._preference(cure, prospect))
            kind_of.append(kinds[kind])
            moulding += cure.opens
            # All of an order's lateness is charged to its last cure.
            due = self.minute(to_minute(order.due)) if order.due else NEVER
            late_rate = settings.late_cost_per_day * order.cost_weight / DAY / self.unit * bool(cure.last and order.due)
            rows.append(
                (
                    NONE if cure.first else cure.index - 1,
                    NONE if cure.last else cure.index + 1,
                    moulding,
                    self.minute(self.timing.ready(order)) if cure.first else 0,
                    self.minute(prospect.earliest),
                    due,
                    NEVER if cure.laid_up is None else self.minute(cure.laid_up),
                    late_rate,
                    settings.unplanned_cost * order.cost_weight / self.unit + late_rate * max(0, horizon - due),
                    prospect.never is not None,
                    self.tool_index.get(order.tool or "", NONE)
                    if cure.first and cure.under_way and cure.tools
                    else NONE,
                )
            )
        cures = table(records.CURE, shared)[kind_of]
        names = "previous following moulding ready earliest due laid_up late_rate penalty hopeless lies_on"
        for name, column in zip(names.split(), zip(*rows, strict=True), strict=False):
            cures[name] = column
        cures["package_mate"] = np.arange(len(cures))
        cures["home_autoclave"] = cures["home_start"] = cures["home_tool"] = NONE
        preference = np.array(ranks, np.int16).reshape(len(ranks), len(self.autoclave_names))
        return {"cures": cures, "preference": preference[kind_of]}

    def _preference(self, cure: Cure, prospect: Prospect) -> list[int]:
        fitting, listed = {autoclave for _, autoclave in prospect.fits}, cure.step.autoclaves
        return [NONE if name not in fitting else listed.index(name) if listed else 0 for name in self.autoclave_names]
