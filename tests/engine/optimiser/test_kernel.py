"""The kernel, called directly: undo restores its state, and its calendar agrees with the Python one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.optimiser.cooling import AnnealingState
from autoclave_core.engine.optimiser.kernel.calendar import next_start_for_route
from autoclave_core.engine.optimiser.kernel.jit import by_reference, entry_point
from autoclave_core.engine.optimiser.kernel.load_index import next_start_on_autoclave
from autoclave_core.engine.optimiser.kernel.records.fields import FAR
from autoclave_core.engine.optimiser.kernel.records.search import EXACT
from autoclave_core.engine.optimiser.parameters import Parameters
from autoclave_core.engine.optimiser.problem import Problem
from autoclave_core.engine.optimiser.windows import cut_windows
from autoclave_core.engine.optimiser.worker import Worker
from autoclave_core.engine.paper import run_paper
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.feasibility import feasibility_of
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from tests.support.strategies import shops


@entry_point
def ask(by_value, index, autoclave, start):
    state = by_reference(by_value)
    cure = state.cures[index]
    free = next_start_on_autoclave(state, autoclave, start, cure.family, cure.minutes)
    return free, next_start_for_route(state, cure, start, cure.minutes, EXACT) == start


def paper_plan(plant, share=1):
    """The problem, and that share of the paper's loads, the earliest first."""
    timing, cures = Timing(plant), cures_of(plant)
    feasibility = feasibility_of(timing, cures)
    bookings = sorted(run_paper(timing, cures, feasibility).bookings, key=lambda booking: booking.start)
    return Problem(timing, cures, feasibility, Parameters()), bookings[: round(share * len(bookings))]


def run(problem, solution, iterations=0, temperature=0.0, **cap):
    worker = Worker(problem.arrays, solution.work.shape[1], np.random.SeedSequence(0))
    locks = np.zeros(len(problem.cures), np.int8)
    [whole] = cut_windows(problem.arrays, solution.rows, locks, 1, np.random.default_rng(0))
    worker.configure(solution, whole, AnnealingState(temperature, 0.5, 1.0, sequence_share=0.9, **cap), iterations)
    return worker.state, worker.run()


def facts(state):
    """All that the state says of the plan, whichever records hold its loads."""
    fields = ["autoclave", "start", "minutes", "program", "count", "tools", "area", "ports", "thermocouples", "weight"]
    lanes = [
        sorted(state.loads[lane[:size]][fields].tolist())
        for lane, size in zip(state.load_lists, state.list_sizes, strict=True)
    ]
    on_tools = {}
    for tool, cure in enumerate(state.tool_use["cursor"]):
        while cure >= 0 and state.assigned["previous_on_tool"][cure] >= 0:
            cure = state.assigned["previous_on_tool"][cure]
        while cure >= 0:
            on_tools[cure], cure = (tool, state.assigned["start"][cure]), state.assigned["next_on_tool"][cure]
    return (
        lanes,
        on_tools,
        state.tool_use["waiting"].tolist(),
        state.spare.tobytes(),
        state.totals["broken"],
    )


@settings(max_examples=60)
@given(shops(max_orders=25))
def test_rejected_iterations_leave_no_trace(plant):
    problem, bookings = paper_plan(plant)
    start = problem.solution(bookings)
    untouched, before = run(problem, start)
    # Below zero, no change is good enough.
    searched, after = run(problem, start, 500, temperature=-1e30)
    assert facts(searched) == facts(untouched)
    assert (after.last_score, problem.bookings(after.last)) == (before.last_score, problem.bookings(before.last))


@settings(max_examples=60)
@given(shops(max_orders=25), st.sampled_from([0.05, 5]))
def test_after_many_changes_and_undos_the_state_is_that_of_its_plan(plant, temperature):
    problem, bookings = paper_plan(plant)
    searched, epoch = run(problem, problem.solution(bookings), 1500, temperature)
    rebuilt, again = run(problem, epoch.last)
    assert facts(searched) == facts(rebuilt)
    assert epoch.last_score == pytest.approx(again.last_score, abs=1e-6)


@settings(max_examples=60)
@given(shops(max_orders=25))
def test_under_a_cap_the_search_knows_what_its_program_and_its_plan_cost(plant):
    problem, bookings = paper_plan(plant)
    start = problem.solution(bookings)
    cap = {"capped_program": 0, "cap": 0.9 * problem.load_costs(start)[0], "waiting_price": 2, "waiting_fee": 0.01}
    searched, epoch = run(problem, start, 1500, 0.05, **cap)
    rebuilt, again = run(problem, epoch.last)
    assert facts(searched) == facts(rebuilt)
    assert searched.totals["capped_cost"] == pytest.approx(problem.load_costs(epoch.last)[0], abs=1e-6)
    assert epoch.last_score.cost == pytest.approx(again.last_score.cost, abs=1e-6)


@settings(max_examples=150)
@given(shops(max_orders=20), st.randoms())
def test_the_calendar_agrees_with_the_python_one(plant, rng):
    problem, bookings = paper_plan(plant, share=0.6)
    state, _ = run(problem, problem.solution(bookings))
    timing, calendar = problem.timing, ResourceCalendar(problem.timing, bookings)
    for cure in (cure for cure in problem.cures if cure.first and cure.last):
        cure = cure.lasting(int(state.cures["minutes"][cure.index]))  # as long as its set needs
        for _ in range(10):
            start, autoclave = rng.randrange(timing.start, timing.end), rng.randrange(len(plant.autoclaves))
            free, allowed = ask(state, cure.index, autoclave, start - timing.start)
            expected = calendar.autoclave_free_from(problem.autoclave_names[autoclave], start, cure)
            assert (timing.start + free if free < FAR else NEVER) == expected

            times, earliest = calendar.around(cure, start), state.cures["earliest"][cure.index] + timing.start
            timely = times.begins >= timing.ready(cure.order) and not cure.is_stale(start, times.laid_up)
            assert allowed == (timely and times.finishes < NEVER and earliest <= start <= cure.cure_by)
            if allowed:
                found = [timing.start + state.times[name] for name in ("begins", "takes", "frees", "finishes")]
                assert found == [times.begins, times.takes_tool, times.frees_tool, times.finishes]
