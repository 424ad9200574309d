"""A simulated shop that follows plans with mishaps, and keeps its own record of the physical parts.

It shares no code with rolling or reconciling. Its ERP books parts late, and its orders change.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import count

import polars as pl

from autoclave_core import Actual
from tests.support.builders import START

HOUR = timedelta(hours=1)
DAY = 24 * HOUR
FIRST_MORNING = START + 6 * HOUR
CURES = {"SKIN": ["P1"], "RIB": ["P1"], "SPAR": ["P2"], "BOND": ["P1", "P2"], "CLIP": ["P2"]}
TOOLS = {"SKIN": "T1|T2", "RIB": "T3", "SPAR": "T4|T5", "BOND": "T6", "CLIP": "T7"}


@dataclass
class Part:
    order: str
    tool: str
    cures: list[str] = field(default_factory=list)  # the programs that it has been through
    cured_at: datetime | None = None
    is_scrap: bool = False


@dataclass
class ErpOrder:
    part: str
    quantity: int
    due: datetime
    booked: int = 0
    is_cancelled: bool = False


class Shop:
    def __init__(self, rng, quantities, feed):
        self.rng = rng
        self.quantities = quantities  # the ERP's column: `plain`, `completed` or `open`
        self.feed = feed  # `log` or `exceptions`
        self.now = FIRST_MORNING
        self.parts = []
        self.orders = {}
        self.mishaps = set()
        self._labelled = {}  # parts, by the name on their load sheet
        self._rows = []  # each with the time at which it is reported
        if feed == "log":
            self._rows.append((START, Actual("26000", "ran", START - DAY, "WO0", autoclave="A", end=START)))
        self._busy_until = {}
        self._run_numbers = count(26001)
        self._downtime = []
        self._absences = []
        self._step_gap = 10
        for _ in range(6):
            self._new_order()

    def good_parts(self, name):
        route = CURES[self.orders[name].part]
        return [part for part in self.parts if part.order == name and not part.is_scrap and part.cures == route]

    # The floor

    def work(self, plan, days, risk):
        """Follow the plan for so many days. Return the actuals."""
        since = self.now
        self.now += days * DAY
        disturbed = set()  # tools
        for load in sorted(plan.loads, key=lambda load: load.start):
            if load.start < self.now:
                self._run(plan, load, risk, disturbed)
        if self.feed == "log":
            return [row for moment, row in self._rows if moment <= self.now]
        return [row for moment, row in self._rows if since < moment <= self.now]

    def _happens(self, mishap, chance):
        happens = self.rng.random() < chance
        if happens:
            self.mishaps.add(mishap)
        return happens

    def _run(self, plan, load, risk, disturbed):
        contents = plan.contents[load.name]
        start = load.start + self._happens("late", risk) * self.rng.choice([1, 3]) * HOUR
        start = max(start, self._busy_until.get(load.autoclave, start))
        end = start + (load.end - load.start)
        ready = [p for p in contents if self._is_ready(plan, p, load, start, disturbed)]
        ready = [p for p in ready if not self._happens("left out", risk / 3)]
        if start >= self.now or not ready or self._happens("not run", risk / 2):
            disturbed.update(p.tool for p in contents)
            if self.feed == "exceptions":
                self._rows.append((self.now, Actual(load.name, "not_run")))
            return
        is_aborted = self._happens("aborted", risk / 2)
        self._busy_until[load.autoclave] = end
        outcomes = dict.fromkeys(contents, "left_out")
        for p in ready:
            part = self._part_for(p)
            outcomes[p] = "aborted" if is_aborted else "ran"
            if not is_aborted:
                part.cures.append(load.program)
                part.cured_at = end
                part.is_scrap = self._happens("scrap", risk / 2)
                outcomes[p] = "scrapped" if part.is_scrap else "ran"
        disturbed.update(p.tool for p in contents if outcomes[p] != "ran" or start != load.start)
        self._report(load, start, end, outcomes)

    def _is_ready(self, plan, placement, load, start, disturbed):
        if placement.tool in disturbed:
            return False
        route = plan.plant.routes[plan.plant.orders[placement.order].part]
        earlier = [step.program for step in route if step.kind == "cure" and step.number < placement.step]
        part = self._labelled.get(placement.order)
        if part and part.cured_at and part.cured_at > plan.plant.settings.horizon_start and part.cures != earlier:
            return False  # the plan did not know that it was in an autoclave
        if earlier:
            return part is not None and not part.is_scrap and part.cures == earlier and part.cured_at <= start
        return not any(
            self._is_on_tool(other, start) for other in self.parts if other is not part and other.tool == placement.tool
        )

    def _is_on_tool(self, part, moment):
        """A part leaves its tool when it is cured. One that has only been in an aborted load is not followed."""
        order = self.orders[part.order]
        if part.cured_at is None or part.is_scrap or order.is_cancelled:
            return False
        return part.cured_at > moment

    def _part_for(self, placement):
        """Return the part with this name. If that is scrap or finished, the plan has asked for a new one."""
        name = placement.order.partition("/")[0]
        part = self._labelled.get(placement.order)
        is_first_cure = placement.step // self._step_gap == 2
        if part is None or (is_first_cure and part.cures):
            part = self._labelled[placement.order] = Part(name, placement.tool)
            self.parts.append(part)
        return part

    def _report(self, load, start, end, outcomes):
        """A log has its rows when a run ends. A planner tells at once what is known, and the rest when it is."""
        number = str(next(self._run_numbers))
        for p, outcome in outcomes.items():
            if self.feed == "log" and outcome != "left_out":
                where = {"autoclave": load.autoclave, "program": load.program, "tool": p.tool}
                self._rows.append((end, Actual(number, outcome, start, p.order.partition("/")[0], end=end, **where)))
            elif self.feed == "exceptions" and outcome == "left_out":
                self._rows.append((self.now, Actual(load.name, outcome, order=p.order)))
            elif self.feed == "exceptions" and outcome != "ran":
                self._rows.append((end, Actual(load.name, outcome, order=p.order if outcome == "scrapped" else None)))
        if self.feed == "exceptions" and start != load.start:
            self._rows.append((self.now, Actual(load.name, "ran", start)))

    # The office

    def change_orders(self, plan, risk):
        begun = {step.order for step in plan.steps if step.start < self.now}
        begun |= {name for name, piece in plan.plant.orders.items() if piece.next_step}
        for name, order in list(self.orders.items()):
            if order.is_cancelled or order.booked == order.quantity:
                continue
            pieces = [piece for piece in plan.plant.orders.values() if piece.name.partition("/")[0] == name]
            has_spare = any(piece.name not in begun for piece in pieces)
            is_untouched = not any(part.order == name for part in self.parts) and begun.isdisjoint(
                p.name for p in pieces
            )
            # An open quantity alone cannot show a cut in the order beside parts that are not booked yet.
            may_fall = order.quantity > 1 and has_spare and (self.quantities != "open" or is_untouched)
            may_fall = may_fall and not any(part.order == name and part.is_scrap for part in self.parts)
            if self._happens("raised", risk / 3):
                order.quantity += 1
            elif may_fall and self._happens("lowered", risk / 2):
                order.quantity -= 1
            elif self._happens("cancelled", risk / 10):
                order.is_cancelled = True
            elif self.rng.random() < 0.6:
                order.booked = sum(part.cured_at + DAY < self.now for part in self.good_parts(name))
        if risk:
            self._new_order()
        if self._happens("breakdown", risk):
            start = self.now + self.rng.randrange(8, 20) * HOUR
            self._downtime.append(("autoclave", self.rng.choice(["A", "B"]), start, start + 9 * HOUR))
        if self._happens("absence", risk):
            self._absences.append((self.now + 2 * HOUR, self.now + 10 * HOUR, 2))
        if self._happens("renumbered", risk / 2):
            self._step_gap = 110 - self._step_gap

    def _new_order(self):
        due = self.now + self.rng.randrange(1, 4) * DAY
        order = ErpOrder(self.rng.choice(list(CURES)), self.rng.choice([1, 1, 2, 3, 4]), due)
        self.orders[f"WO{len(self.orders) + 1}"] = order

    def export(self):
        """Return today's tables."""
        orders = [("WO0", "RIB", self.now + 99 * DAY, 0, 0, 0)]
        for name, order in self.orders.items():
            if not order.is_cancelled and order.booked < order.quantity:
                orders.append(
                    (name, order.part, order.due, order.quantity, order.booked, order.quantity - order.booked)
                )
        columns = {"plain": ["quantity"], "completed": ["quantity", "completed_quantity"], "open": ["open_quantity"]}
        orders = _table("order part due quantity completed_quantity open_quantity", orders)
        horizon = [("horizon_start", str(self.now)), ("horizon_end", str(self.now + 10 * DAY))]
        tables = {
            "settings": _table("setting value", horizon),
            "autoclaves": _table("autoclave length_mm width_mm", [("A", 3000, 1000), ("B", 2000, 1000)]),
            "tools": _table("tool length_mm width_mm", [(f"T{number}", 1000, 1000) for number in range(1, 8)]),
            "routes": _table("part step kind hours program tools", list(self._routes())),
            "orders": orders.select("order", "part", "due", *columns[self.quantities]),
            "shifts": _table("day start end people", [("Mon-Sun", "06:00", "22:00", 3)]),
        }
        if self._downtime:
            tables["downtime"] = _table("kind name start end", self._downtime)
        if self._absences:
            tables["absences"] = _table("start end people", self._absences)
        return tables

    def _routes(self):
        for part, programs in CURES.items():
            steps = []
            for program in programs:
                steps += [("layup", 5, None, None), ("cure", 7, program, TOOLS[part])]
            if part != "CLIP":  # whose cure is its last step
                steps.append(("demould", 2, None, None))
            for position, step in enumerate(steps, 1):
                yield part, position * self._step_gap, *step


def _table(header, rows):
    return pl.DataFrame(rows, schema=header.split(), orient="row")
