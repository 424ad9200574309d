"""One worker's epoch: take over a plan, anneal it at one temperature, and hand back the last and the best."""

import math

from autoclave_core.engine.optimiser.kernel.crews import free_all_people, keep_people_to_window
from autoclave_core.engine.optimiser.kernel.exchange import adopt, export
from autoclave_core.engine.optimiser.kernel.jit import by_reference, compiled, entry_point
from autoclave_core.engine.optimiser.kernel.layout import lay_out_the_rest
from autoclave_core.engine.optimiser.kernel.left_shift import propose_left_shift
from autoclave_core.engine.optimiser.kernel.moves import perturb
from autoclave_core.engine.optimiser.kernel.prices import unplanned_surrogate
from autoclave_core.engine.optimiser.kernel.records import EQUAL, NONE, SearchState
from autoclave_core.engine.optimiser.kernel.recreate import recreate
from autoclave_core.engine.optimiser.kernel.repair import repair
from autoclave_core.engine.optimiser.kernel.rng import below, uphill
from autoclave_core.engine.optimiser.kernel.sequence_moves import resequence, trust
from autoclave_core.engine.optimiser.kernel.state import begin, commit, copy_totals, undo


@compiled
def _keep_if_best(w: SearchState) -> None:
    totals, best = w.totals, w.best_totals
    if totals.cost < best.cost - EQUAL or (
        totals.cost < best.cost + EQUAL and totals.tie_break < best.tie_break - EQUAL
    ):
        copy_totals(totals, best)
        for index in range(w.tally.unexported):
            export(w, w.unexported[index], w.best, w.best_work)
            w.is_unexported[w.unexported[index]] = False
        w.tally.unexported = 0


@compiled
def _conclude(w: SearchState, proposed: bool) -> bool:
    """Assign what is pending, then keep the iteration or undo it."""
    sound = proposed and recreate(w) and repair(w)
    if not w.task.verify and not (sound and w.totals.surrogate <= w.tally.ceiling and lay_out_the_rest(w)):
        undo(w)
        return False
    commit(w)
    _keep_if_best(w)
    return True


@compiled
def _surcharge(w: SearchState) -> None:
    """A cure that waits grows dearer, so that in the end one that is easier to place waits in its stead."""
    cure = w.unplanned[below(w, w.tally.unplanned)]
    w.surcharges[cure] += w.task.surcharge
    surrogate = unplanned_surrogate(w, cure)
    w.totals.surrogate += surrogate - w.assigned[cure].surrogate
    w.assigned[cure].surrogate = surrogate


@compiled
def _search(w: SearchState) -> int:
    """A run on the drafts counts as so many iterations as take the same time."""
    task, tally, tuning, done, credit = w.task, w.tally, w.tuning, 0, 0.0
    while done < task.iterations and tally.movable and not task.halt and w.best_totals.cost > task.target:
        if task.capped_program != NONE and tally.unplanned:
            _surcharge(w)
        begin(w)
        tally.ceiling, spent = w.totals.surrogate + uphill(w), 1
        resequences = credit > 0
        if resequences:
            spent += resequence(w, 1 + int(tally.run_length)) // tuning.tries_per_iteration + tally.touched_cures // 50
            proposed = tally.changed_drafts > 0
        else:
            proposed = propose_left_shift(w, done) if task.left_shift else perturb(w)
        kept = _conclude(w, proposed)
        if resequences and proposed:
            # Runs grow for as long as the real plan bears the drafts out.
            tally.run_length = min(1.2 * tally.run_length + 0.2, tuning.longest_run) if kept else tally.run_length / 2
        credit += spent * (task.sequence_share * max(trust(w), tuning.least_trust) - resequences)
        done += spent
    return min(done, task.iterations)


@entry_point
def run_epoch(state: SearchState) -> int:
    """Returns the number of iterations made. The state must be blank."""
    w = by_reference(state)
    task = w.task
    free_all_people(w)
    begin(w)
    adopt(w)
    keep_people_to_window(w)
    w.tally.ceiling = w.best_totals.cost = math.inf
    if task.verify:
        _conclude(w, True)
    else:
        commit(w)
        _keep_if_best(w)
    copy_totals(w.totals, w.initial_totals)
    task.verify = False
    done = _search(w)
    for cure in range(len(w.cures)):
        export(w, cure, w.current, w.current_work)
    return done
