"""One worker's epoch: take over a plan, anneal it at one temperature, and hand back the last and the best."""

import math

from autoclave_core.engine.optimiser.kernel.crews import free_all_people, keep_people_to_window
from autoclave_core.engine.optimiser.kernel.exchange import adopt, export
from autoclave_core.engine.optimiser.kernel.jit import by_reference, compiled, entry_point
from autoclave_core.engine.optimiser.kernel.layout import lay_out_the_rest
from autoclave_core.engine.optimiser.kernel.left_shift import propose_left_shift
from autoclave_core.engine.optimiser.kernel.moves import perturb
from autoclave_core.engine.optimiser.kernel.records import EQUAL, SearchState
from autoclave_core.engine.optimiser.kernel.recreate import recreate
from autoclave_core.engine.optimiser.kernel.repair import repair
from autoclave_core.engine.optimiser.kernel.rng import chance, draw_ceiling
from autoclave_core.engine.optimiser.kernel.sequence_moves import resequence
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
def _propose(w: SearchState, turn: int) -> bool:
    begin(w)
    draw_ceiling(w)
    if w.task.left_shift:
        return propose_left_shift(w, turn)
    return resequence(w) if chance(w, w.task.sequence_share) else perturb(w)


@compiled
def _conclude(w: SearchState, proposed: bool) -> None:
    """Assign what is pending, then keep the iteration or undo it."""
    sound = proposed and recreate(w) and repair(w)
    if w.task.verify or (sound and w.totals.surrogate <= w.tally.ceiling and lay_out_the_rest(w)):
        commit(w)
        _keep_if_best(w)
    else:
        undo(w)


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
    done = 0
    while done < task.iterations and w.tally.movable and not task.halt and w.best_totals.cost > task.target:
        _conclude(w, _propose(w, done))
        done += 1
    for cure in range(len(w.cures)):
        export(w, cure, w.current, w.current_work)
    return done
