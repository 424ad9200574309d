"""One core's share of the search: its own workspace, and what it is told to do in a stint."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from autoclave_core.engine.optimiser.cooling import AnnealingState
from autoclave_core.engine.optimiser.kernel import records
from autoclave_core.engine.optimiser.kernel.records import NONE, Array, Record, SearchState
from autoclave_core.engine.optimiser.startup import machine_code
from autoclave_core.engine.optimiser.windows import Window


class Score(NamedTuple):
    cost: float
    tie_break: float
    surrogate: float


@dataclass(frozen=True)
class Epoch:
    """What a worker hands back."""

    iterations: int
    initial: Score
    last: Array
    last_score: Score
    best: Array
    best_score: Score


def _record(dtype: np.dtype[Any]) -> Record:
    return np.zeros(1, dtype)[0]


def _score(totals: Record) -> Score:
    return Score(float(totals["cost"]), float(totals["tie_break"]), float(totals["surrogate"]))


class Worker:
    def __init__(self, plant_arrays: dict[str, Array], seed: np.random.SeedSequence) -> None:
        cures, tools = len(plant_arrays["cures"]), len(plant_arrays["tools"])
        autoclaves = len(plant_arrays["autoclaves"])
        loads = cures + 64  # a load for each cure, and some that an iteration opens and leaves empty
        lanes = autoclaves + int(plant_arrays["cures"]["program"].max(initial=0)) + 1
        holes = 8 * min(cures, 2048) + 8
        self.space = SearchState(
            **plant_arrays,
            task=_record(records.TASK),
            lock_level=np.zeros(cures, np.int8),
            sequence=np.arange(cures, dtype=np.int32),
            tool_fences=np.zeros(tools, records.FENCE),
            autoclave_fences=np.zeros(autoclaves, records.FENCE),
            current=np.zeros(cures, records.ASSIGNMENT_ROW),
            best=np.zeros(cures, records.ASSIGNMENT_ROW),
            initial_totals=_record(records.TOTALS),
            best_totals=_record(records.TOTALS),
            totals=_record(records.TOTALS),
            rng_state=seed.generate_state(1, np.uint64) | np.uint64(1),
            tally=_record(records.TALLY),
            assigned=np.zeros(cures, records.ASSIGNMENT),
            loads=np.zeros(loads, records.LOAD),
            shelves=np.zeros(loads * plant_arrays["rules"]["most_layers"], records.SHELF),
            first_on_tool=np.zeros(tools, np.int32),
            lanes=np.zeros((lanes, loads), np.int32),
            lane_sizes=np.zeros(lanes, np.int64),
            movable=np.zeros(cures, np.int32),
            unplanned=np.zeros(cures, np.int32),
            unplanned_at=np.zeros(cures, np.int32),
            pending=np.zeros(cures, np.int32),
            pending_ranks=np.zeros(cures),
            saved_totals=_record(records.TOTALS),
            saved=np.zeros(cures, records.ASSIGNMENT),
            saved_loads=np.zeros(loads, records.LOAD),
            touched_cures=np.zeros(cures, np.int32),
            touched_loads=np.zeros(loads, np.int32),
            times=_record(records.TIMES),
            options=np.zeros(1024, records.OPTION),
            members=np.zeros(cures, np.int32),
            pushes=np.zeros(16, records.PUSH),
            pieces=np.zeros(cures + 1, records.PIECE),
            order=np.zeros(cures + 1, np.int64),
            holes=np.zeros(holes, records.RECTANGLE),
            offcuts=np.zeros(4 * holes, records.RECTANGLE),
            skyline=np.zeros(cures + 4, records.LEDGE),
            odds=np.zeros((len(plant_arrays["layers"]), 24, 65), records.ODDS),
            failures=np.zeros(2**17, records.FAILURE),
        )

    def halt(self) -> None:
        """From another thread: end the stint after the iteration in hand."""
        self.space.task["halt"] = True

    def configure(
        self,
        rows: Array,
        window: Window,
        state: AnnealingState,
        iterations: int,
        *,
        target: float = -np.inf,
        verify: bool = False,
        left_shift: bool = False,
    ) -> None:
        """`verify` tests each row and finds new ones where needed. `left_shift` tidies instead of searching."""
        space, task = self.space, self.space.task
        task["temperature"], task["flat_share"], task["curved_share"], task["waiting_price"] = state
        task["iterations"], task["target"], task["verify"], task["left_shift"] = iterations, target, verify, left_shift
        task["window_start"], task["window_end"], task["halt"] = window.start, window.end, False
        space.current[:], space.lock_level[:] = rows, window.lock_level
        space.tool_fences[:], space.autoclave_fences[:] = window.tool_fences, window.autoclave_fences
        if verify or left_shift:
            # Pinned cures first, then those with a spot by start, then the promised, then the rest as they fall due.
            cures, unplanned = space.cures, rows["autoclave"] == NONE
            when = np.where(unplanned, (cures["earliest"] + cures["due"].astype(np.int64)) // 2, rows["start"])
            space.sequence[:] = np.lexsort(
                (-cures["size"], when, unplanned & ~cures["promised"], unplanned, -window.lock_level)
            )

    def run(self) -> Epoch:
        space = self.space
        for blank in (space.loads, space.shelves, space.lane_sizes):
            blank.view(np.uint8).fill(0)
        space.loads["first"] = space.first_on_tool[:] = space.unplanned_at[:] = NONE
        space.tally["movable"] = space.tally["unplanned"] = 0
        space.totals["cost"] = space.totals["tie_break"] = space.totals["surrogate"] = 0
        iterations = machine_code(space)(space)
        return Epoch(
            iterations,
            _score(space.initial_totals),
            space.current.copy(),
            _score(space.totals),
            space.best.copy(),
            _score(space.best_totals),
        )
