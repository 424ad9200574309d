"""One core's share of the search: its own state, and what it is told to do in an epoch."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.optimiser.cooling import AnnealingState
from autoclave_core.engine.optimiser.kernel.records.fields import NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plan import (
    AssignmentRecord,
    LayerUseRecord,
    LoadRecord,
    PlanRow,
    SpellRecord,
    TimesRecord,
    ToolUseRecord,
    TotalsRecord,
)
from autoclave_core.engine.optimiser.kernel.records.plant import SpanRecord
from autoclave_core.engine.optimiser.kernel.records.search import (
    ChangeRecord,
    CountersRecord,
    DraftRecord,
    EditRecord,
    EntryRecord,
    FailureRecord,
    LedgeRecord,
    OddsRecord,
    OptionRecord,
    PieceRecord,
    PushRecord,
    RectangleRecord,
    TaskRecord,
)
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.problem import Solution
from autoclave_core.engine.optimiser.startup import machine_code
from autoclave_core.engine.optimiser.windows import Window

_LONGEST_EDIT = 160  # loads
_WORK_PAST_WINDOW = 14 * DAY


class Score(NamedTuple):
    cost: float
    charges: float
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


def _score(totals: TotalsRecord) -> Score:
    return Score(*(float(totals[name]) for name in Score._fields))


class Worker:
    def __init__(self, plant_arrays: dict[str, Array], most_spells: int, seed: np.random.SeedSequence) -> None:
        cures = len(plant_arrays["cures"])
        tools = len(plant_arrays["tools"])
        autoclaves = len(plant_arrays["autoclaves"])
        loads = autoclaves + 2 * cures + 64  # one for each cure, and those that an iteration leaves empty
        load_lists = autoclaves + plant_arrays["cures"]["program"].max(initial=0) + 1
        holes = 8 * min(cures, 2048) + 8

        def indices(*shape: int) -> Array:
            return np.zeros(shape, np.int32)

        self.state = SearchState(
            **plant_arrays,
            task=TaskRecord.zeros(1)[0],
            lock_level=np.zeros(cures, np.int8),
            sequence=np.arange(cures, dtype=np.int32),
            tool_windows=SpanRecord.zeros(tools),
            autoclave_windows=SpanRecord.zeros(autoclaves),
            current=PlanRow.zeros(cures),
            current_work=SpellRecord.zeros(cures, most_spells),
            best=PlanRow.zeros(cures),
            best_work=SpellRecord.zeros(cures, most_spells),
            initial_totals=TotalsRecord.zeros(1)[0],
            best_totals=TotalsRecord.zeros(1)[0],
            totals=TotalsRecord.zeros(1)[0],
            rng_state=seed.generate_state(1, np.uint64) | np.uint64(1),
            counters=CountersRecord.zeros(1)[0],
            assigned=AssignmentRecord.zeros(cures),
            work=SpellRecord.zeros(cures, most_spells),
            spare=plant_arrays["people"].copy(),
            spare_reach=np.zeros(len(plant_arrays["people"]), np.int64),
            loads=LoadRecord.zeros(loads),
            layer_use=LayerUseRecord.zeros(loads * plant_arrays["rules"]["most_layers"]),
            tool_use=ToolUseRecord.zeros(tools),
            load_lists=indices(load_lists, loads),
            list_sizes=np.zeros(load_lists, np.int64),
            movable=indices(cures),
            unplanned=indices(cures),
            unplanned_at=indices(cures),
            waiting_fees=np.zeros(cures),
            unexported=indices(cures),
            is_unexported=np.zeros(cures, bool),
            pending=indices(cures),
            pending_ranks=np.zeros(cures),
            saved_totals=TotalsRecord.zeros(1)[0],
            saved=AssignmentRecord.zeros(cures),
            saved_work=SpellRecord.zeros(cures, most_spells),
            saved_loads=LoadRecord.zeros(loads),
            touched_cures=indices(cures),
            touched_loads=indices(loads),
            times=TimesRecord.zeros(1)[0],
            trial_work=SpellRecord.zeros(most_spells),
            options=OptionRecord.zeros(1024),
            members=indices(cures),
            pushes=PushRecord.zeros(plant_arrays["tuning"]["longest_push"]),
            changes=ChangeRecord.zeros(2),
            edits=EditRecord.zeros(2),
            entries=EntryRecord.zeros(2, _LONGEST_EDIT),
            sequences=indices(autoclaves, loads),
            sequence_sizes=np.zeros(autoclaves, np.int64),
            drafts=DraftRecord.zeros(loads),
            trials=DraftRecord.zeros(2),
            changed_drafts=indices(loads),
            spare_drafts=indices(loads),
            drafted_in=indices(cures),
            next_in_draft=indices(cures),
            next_in_trial=indices(cures),
            pieces=PieceRecord.zeros(cures + 1),
            order=np.zeros(cures + 1, np.int64),
            holes=RectangleRecord.zeros(holes),
            offcuts=RectangleRecord.zeros(4 * holes),
            skyline=LedgeRecord.zeros(cures + 4),
            odds=OddsRecord.zeros(len(plant_arrays["layers"]), 24, 65),
            failures=FailureRecord.zeros(2**17),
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
        follow_layups: bool = False,
    ) -> None:
        """`verify` tests each row and finds new ones where needed. The other two flags tidy instead of searching."""
        state = self.state
        task = self.state.task
        rows = solution.rows
        for name, value in annealing._asdict().items():
            task[name] = value
        task["iterations"] = iterations
        task["target"] = target
        task["verify"] = verify
        task["left_shift"] = left_shift
        task["follow_layups"] = follow_layups
        task["window_start"] = window.start
        task["window_end"] = window.end
        task["halt"] = False
        task["work_until"] = last = state.worked.shape[1] - 1
        if window.end < state.rules["horizon"]:
            task["work_until"] = min(window.end + _WORK_PAST_WINDOW, last)
        state.current[:] = rows
        state.current_work[:] = solution.work
        state.lock_level[:] = window.lock_level
        state.tool_windows[:] = window.tool_windows
        state.autoclave_windows[:] = window.autoclave_windows
        if verify or left_shift:
            # Pinned cures first, then those with a load by start, then the promised, then the rest as they fall due.
            cures = state.cures
            unplanned = ~solution.planned
            when = np.where(unplanned, (cures["earliest"] + cures["due"].astype(np.int64)) // 2, rows["start"])
            promised = (unplanned & ~cures["promised"], unplanned, -window.lock_level)
            state.sequence[:] = np.lexsort((-cures["size"], ~rows["timed"], when, *promised))

    def run(self) -> Epoch:
        """Work through the epoch that was configured."""
        state = self.state
        self._clear()
        iterations = machine_code(state)(state)
        return Epoch(
            iterations,
            initial=_score(state.initial_totals),
            last=Solution(state.current, state.current_work).copy(),
            last_score=_score(state.totals),
            best=Solution(state.best, state.best_work).copy(),
            best_score=_score(state.best_totals),
        )

    def _clear(self) -> None:
        """Leave the state with no plan, as `run_epoch` needs it."""
        state = self.state
        for table in (state.loads, state.layer_use, state.assigned):
            np.asarray(table).view(np.uint8).fill(0)
        for array in (state.waiting_fees, state.list_sizes, state.is_unexported):
            array.fill(0)
        state.loads["first"] = NONE
        state.tool_use["cursor"] = NONE
        state.tool_use["waiting"] = state.tools["occupants"]
        state.unplanned_at[:] = NONE
        last_loads = state.loads[: len(state.autoclaves)]
        last_loads["family"] = state.autoclaves["last_family"]
        last_loads["start"] = state.autoclaves["last_end"]
        for name in ("movable", "unplanned", "unexported"):
            state.counters[name] = 0
        for name in TotalsRecord.__annotations__:
            state.totals[name] = 0
