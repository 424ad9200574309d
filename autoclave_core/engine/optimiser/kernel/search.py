"""One worker's stint: take over a plan, anneal it at one temperature, and hand back the last and the best."""

import math

from autoclave_core.engine.optimiser.kernel.exchange import adopt, export
from autoclave_core.engine.optimiser.kernel.jit import by_reference, compiled, entry_point
from autoclave_core.engine.optimiser.kernel.layout import lay_out_the_rest
from autoclave_core.engine.optimiser.kernel.left_shift import propose_left_shift
from autoclave_core.engine.optimiser.kernel.moves import perturb
from autoclave_core.engine.optimiser.kernel.records import SearchState
from autoclave_core.engine.optimiser.kernel.recreate import recreate
from autoclave_core.engine.optimiser.kernel.repair import repair
from autoclave_core.engine.optimiser.kernel.rng import uniform
from autoclave_core.engine.optimiser.kernel.state import begin, commit, copy_totals, undo

EQUAL = 1e-9


@compiled
def _keep_if_best(w: SearchState) -> None:
    totals, best = w.totals, w.best_totals
    if totals.cost < best.cost - EQUAL or (
        totals.cost < best.cost + EQUAL and totals.tie_break < best.tie_break - EQUAL
    ):
        copy_totals(totals, best)
        export(w, w.best)


@compiled
def _conclude(w: SearchState, proposed: bool) -> None:
    """Seat what is pending, then keep the iteration or undo it."""
    sound = proposed and recreate(w) and repair(w)
    if w.task.verify or (sound and w.totals.surrogate <= w.tally.ceiling and lay_out_the_rest(w)):
        commit(w)
        _keep_if_best(w)
    else:
        undo(w)


@entry_point
def run_epoch(workspace: SearchState) -> int:
    """Returns the number of iterations made. The state must be blank."""
    w = by_reference(workspace)
    task = w.task
    begin(w)
    adopt(w)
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
        begin(w)
        w.tally.ceiling = w.totals.surrogate + EQUAL - task.temperature * math.log(1 - uniform(w))
        _conclude(w, propose_left_shift(w, done) if task.left_shift else perturb(w))
        done += 1
    export(w, w.current)
    return done
