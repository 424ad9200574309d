"""One core's share of the search: its own state, and what it is told to do in an epoch."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.optimiser.cooling import AnnealingState
from autoclave_core.engine.optimiser.kernel import records
from autoclave_core.engine.optimiser.kernel.records import NONE, Array, Record, SearchState
from autoclave_core.engine.optimiser.problem import Solution
from autoclave_core.engine.optimiser.startup import machine_code
from autoclave_core.engine.optimiser.windows import Window

_LONGEST_EDIT = 160  # loads
_WORK_PAST_WINDOW = 14 * DAY


class Score(NamedTuple):
    cost: float
    tie_break: float
    surrogate: float
    load_cost: float


@dataclass(frozen=True)
class Epoch:
    """What a worker hands back."""

    iterations: int
    initial: Score
    last: Solution
    last_score: Score
    best: Solution
    best_score: Score


def _record(dtype: np.dtype[Any]) -> Record:
    return np.zeros(1, dtype)[0]


def _score(totals: Record) -> Score:
    return Score(*(float(totals[name]) for name in Score._fields))


class Worker:
    def __init__(self, plant_arrays: dict[str, Array], most_spells: int, seed: np.random.SeedSequence) -> None:
        cures, tools, autoclaves = (len(plant_arrays[name]) for name in ("cures", "tools", "autoclaves"))
        loads = autoclaves + 2 * cures + 64  # one for each cure, and those that an iteration leaves empty
        lanes = autoclaves + plant_arrays["cures"]["program"].max(initial=0) + 1
        holes = 8 * min(cures, 2048) + 8
        by_cure = ("movable", "unplanned", "unplanned_at", "unexported", "pending", "touched_cures", "members")
        self.state = SearchState(
            **plant_arrays,
            **{name: np.zeros(cures, np.int32) for name in (*by_cure, "drafted_in", "next_in_draft", "next_in_trial")},
            **{
                f"{name}work": np.zeros((cures, most_spells), records.SPELL)
                for name in ("", "current_", "best_", "saved_")
            },
            **{f"{name}totals": _record(records.TOTALS) for name in ("", "initial_", "best_", "saved_")},
            task=_record(records.TASK),
            lock_level=np.zeros(cures, np.int8),
            sequence=np.arange(cures, dtype=np.int32),
            tool_fences=np.zeros(tools, records.SPAN),
            autoclave_fences=np.zeros(autoclaves, records.SPAN),
            current=np.zeros(cures, records.ASSIGNMENT_ROW),
            best=np.zeros(cures, records.ASSIGNMENT_ROW),
            rng_state=seed.generate_state(1, np.uint64) | np.uint64(1),
            tally=_record(records.TALLY),
            assigned=np.zeros(cures, records.ASSIGNMENT),
            spare=plant_arrays["people"].copy(),
            spare_reach=np.zeros(len(plant_arrays["people"]), np.int64),
            loads=np.zeros(loads, records.LOAD),
            shelves=np.zeros(loads * plant_arrays["rules"]["most_layers"], records.SHELF),
            tool_use=np.zeros(tools, records.TOOL_USE),
            lanes=np.zeros((lanes, loads), np.int32),
            lane_sizes=np.zeros(lanes, np.int64),
            is_unexported=np.zeros(cures, bool),
            surcharges=np.zeros(cures),
            pending_ranks=np.zeros(cures),
            saved=np.zeros(cures, records.ASSIGNMENT),
            saved_loads=np.zeros(loads, records.LOAD),
            touched_loads=np.zeros(loads, np.int32),
            times=_record(records.TIMES),
            trial_work=np.zeros(most_spells, records.SPELL),
            options=np.zeros(1024, records.OPTION),
            changes=np.zeros(2, records.CHANGE),
            edits=np.zeros(2, records.EDIT),
            entries=np.zeros((2, _LONGEST_EDIT), records.ENTRY),
            sequences=np.zeros((autoclaves, loads), np.int32),
            sequence_sizes=np.zeros(autoclaves, np.int64),
            drafts=np.zeros(loads, records.DRAFT),
            trials=np.zeros(2, records.DRAFT),
            changed_drafts=np.zeros(loads, np.int32),
            spare_drafts=np.zeros(loads, np.int32),
            pieces=np.zeros(cures + 1, records.PIECE),
            order=np.zeros(cures + 1, np.int64),
            holes=np.zeros(holes, records.RECTANGLE),
            offcuts=np.zeros(4 * holes, records.RECTANGLE),
            skyline=np.zeros(cures + 4, records.LEDGE),
            odds=np.zeros((len(plant_arrays["layers"]), 24, 65), records.ODDS),
            failures=np.zeros(2**17, records.FAILURE),
        )

    def halt(self) -> None:
        """From another thread: end the epoch after the iteration in hand."""
        self.state.task["halt"] = True

    def configure(
        self,
        solution: Solution,
        window: Window,
        annealing: AnnealingState,
        iterations: int,
        *,
        target: float = -np.inf,
        verify: bool = False,
        left_shift: bool = False,
    ) -> None:
        """`verify` tests each row and finds new ones where needed. `left_shift` tidies instead of searching."""
        state, task, rows = self.state, self.state.task, solution.rows
        for name, value in annealing._asdict().items():
            task[name] = value
        task["iterations"], task["target"], task["verify"], task["left_shift"] = iterations, target, verify, left_shift
        task["window_start"], task["window_end"], task["halt"] = window.start, window.end, False
        task["work_until"] = last = state.worked.shape[1] - 1
        if window.end < state.rules["horizon"]:
            task["work_until"] = min(window.end + _WORK_PAST_WINDOW, last)
        state.current[:], state.current_work[:], state.lock_level[:] = rows, solution.work, window.lock_level
        state.tool_fences[:], state.autoclave_fences[:] = window.tool_fences, window.autoclave_fences
        if verify or left_shift:
            # Pinned cures first, then those with a load by start, then the promised, then the rest as they fall due.
            cures, unplanned = state.cures, ~solution.planned
            when = np.where(unplanned, (cures["earliest"] + cures["due"].astype(np.int64)) // 2, rows["start"])
            promised = (unplanned & ~cures["promised"], unplanned, -window.lock_level)
            state.sequence[:] = np.lexsort((-cures["size"], ~rows["timed"], when, *promised))

    def run(self) -> Epoch:
        state = self.state
        for blank in (
            state.loads,
            state.shelves,
            state.surcharges,
            state.lane_sizes,
            state.assigned,
            state.is_unexported,
        ):
            blank.view(np.uint8).fill(0)
        state.loads["first"] = state.tool_use["cursor"] = state.unplanned_at[:] = NONE
        state.tool_use["waiting"] = state.tools["occupants"]
        last_loads = state.loads[: len(state.autoclaves)]
        last_loads["family"], last_loads["start"] = state.autoclaves["last_family"], state.autoclaves["last_end"]
        state.tally["movable"] = state.tally["unplanned"] = state.tally["unexported"] = 0
        for name in records.TOTALS.names or ():
            state.totals[name] = 0
        iterations = machine_code(state)(state)
        last, best = Solution(state.current, state.current_work), Solution(state.best, state.best_work)
        scores = map(_score, (state.initial_totals, state.totals, state.best_totals))
        return Epoch(iterations, next(scores), last.copy(), next(scores), best.copy(), next(scores))
