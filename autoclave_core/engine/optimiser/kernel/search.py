"""One worker's epoch: take over a plan, anneal it at one temperature, and hand back the last and the best."""

import math

from autoclave_core.engine.optimiser.kernel.crews import free_all_people, keep_people_to_window
from autoclave_core.engine.optimiser.kernel.exchange import adopt, export
from autoclave_core.engine.optimiser.kernel.jit import by_reference, compiled, entry_point
from autoclave_core.engine.optimiser.kernel.layout import lay_out_the_rest
from autoclave_core.engine.optimiser.kernel.left_shift import propose_following_layups, propose_left_shift
from autoclave_core.engine.optimiser.kernel.moves import perturb
from autoclave_core.engine.optimiser.kernel.prices import PREFERENCE_TIES, unplanned_surrogate
from autoclave_core.engine.optimiser.kernel.records.fields import EQUAL, NONE
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.recreate import recreate
from autoclave_core.engine.optimiser.kernel.repair import repair
from autoclave_core.engine.optimiser.kernel.rng import below, uphill
from autoclave_core.engine.optimiser.kernel.sequence_moves import draft_success, resequence
from autoclave_core.engine.optimiser.kernel.state import begin, commit, copy_totals, undo


@compiled
def _keep_if_best(state: SearchState) -> None:
    totals = state.totals
    best = state.best_totals
    if totals.cost < best.cost - EQUAL or (
        totals.cost < best.cost + EQUAL and totals.tie_break < best.tie_break - EQUAL
    ):
        copy_totals(totals, best)
        for index in range(state.counters.unexported):
            export(state, state.unexported[index], state.best, state.best_work)
            state.is_unexported[state.unexported[index]] = False
        state.counters.unexported = 0


@compiled
def _pays_for_waiting(state: SearchState) -> bool:
    """Return whether spare room is credited, and this iteration has raised the true cost or the autoclaves' area."""
    totals = state.totals
    saved = state.saved_totals
    rise = (totals.cost - totals.charges) - (saved.cost - saved.charges)
    is_larger = totals.tie_break > saved.tie_break + PREFERENCE_TIES
    return state.task.room_share > 0 and (rise > EQUAL or (rise > -EQUAL and is_larger))


@compiled
def _conclude(state: SearchState, proposed: bool) -> bool:
    """Assign what is pending, then keep the iteration or undo it."""
    sound = proposed and recreate(state) and repair(state) and not _pays_for_waiting(state)
    if not state.task.verify and not (
        sound and state.totals.surrogate <= state.counters.ceiling and lay_out_the_rest(state)
    ):
        undo(state)
        return False
    commit(state)
    _keep_if_best(state)
    return True


@compiled
def _raise_waiting_fee(state: SearchState) -> None:
    """Make one waiting cure dearer, so that in the end one that is easier to place waits instead."""
    cure = state.unplanned[below(state, state.counters.unplanned)]
    state.waiting_fees[cure] += state.task.waiting_fee
    surrogate = unplanned_surrogate(state, cure)
    state.totals.surrogate += surrogate - state.assigned[cure].surrogate
    state.assigned[cure].surrogate = surrogate


@compiled
def _search(state: SearchState) -> int:
    """Anneal, and return the iterations made. A run on the drafts counts as so many as take the same time."""
    task = state.task
    counters = state.counters
    tuning = state.tuning
    done = 0
    credit = 0.0
    while done < task.iterations and counters.movable and not task.halt and state.best_totals.cost > task.target:
        if task.capped_program != NONE and counters.unplanned:
            _raise_waiting_fee(state)
        begin(state)
        counters.ceiling = state.totals.surrogate + uphill(state)
        spent = 1
        resequences = credit > 0
        if resequences:
            spent += (
                resequence(state, 1 + int(counters.run_length)) // tuning.tries_per_iteration
                + counters.touched_cures // 50
            )
            proposed = counters.changed_drafts > 0
        elif task.follow_layups:
            proposed = propose_following_layups(state, done)
        else:
            proposed = propose_left_shift(state, done) if task.left_shift else perturb(state)
        kept = _conclude(state, proposed)
        if resequences and proposed:
            # Runs grow for as long as the real plan confirms the drafts.
            counters.run_length = (
                min(1.2 * counters.run_length + 0.2, tuning.longest_run) if kept else counters.run_length / 2
            )
        credit += spent * (task.sequence_share * max(draft_success(state), tuning.least_draft_success) - resequences)
        done += spent
    return min(done, task.iterations)


@entry_point
def run_epoch(blank_state: SearchState) -> int:
    """Returns the number of iterations made."""
    state: SearchState = by_reference(blank_state)
    task = state.task
    free_all_people(state)
    begin(state)
    adopt(state)
    keep_people_to_window(state)
    state.counters.ceiling = state.best_totals.cost = math.inf
    if task.verify:
        _conclude(state, True)
    else:
        commit(state)
        _keep_if_best(state)
    copy_totals(state.totals, state.initial_totals)
    task.verify = False
    done = _search(state)
    for cure in range(len(state.cures)):
        export(state, cure, state.current, state.current_work)
    return done
