"""How long an order may wait for a fuller load."""

from collections.abc import Sequence

from autoclave_core.engine.model.clock import DAY, NEVER, to_minute
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.timing import Timing

RESERVE_MINUTES = DAY  # a waiting order is still finished this long before it is due, in case something goes wrong
UNDATED_WAIT_DAYS = 7  # unless `max_wait_days` is set
FULL_SHARE = 0.88  # of the tightest limit


def last_waiting_starts(timing: Timing, cures: Sequence[Cure]) -> list[int]:
    """Return, for each cure, the latest start that waiting may give it; -NEVER where it may not wait."""
    starts = [-NEVER] * len(cures)
    next_begins = NEVER  # the first step of the order's next cure, if that waits as long as it may
    for cure in reversed(cures):
        finish_by = _finish_by(timing, cure) if cure.last else next_begins - timing.transfer
        last_end = min(timing.last_end_on_time(cure, finish_by), timing.end - RESERVE_MINUTES)
        start = last_end - cure.minutes
        next_begins = timing.shifts.start_before(cure.before, start)
        # A part that is on its tool, or out of the freezer, goes on at once.
        if cure.opens and not cure.under_way and cure.laid_up is None:
            starts[cure.index] = min(start, _end_of_wait(timing, cure))
    return starts


def _finish_by(timing: Timing, cure: Cure) -> int:
    due = cure.order.due
    return to_minute(due) - RESERVE_MINUTES if due else NEVER


def _end_of_wait(timing: Timing, cure: Cure) -> int:
    order = cure.order
    days = timing.plant.settings.max_wait_days
    if order.due is None and order.priority == 1:
        return -NEVER
    if days is None and order.due:
        return NEVER
    since = to_minute(order.known_since) if order.known_since else timing.start
    if order.release:
        since = max(since, to_minute(order.release))
    return since + round(DAY * (UNDATED_WAIT_DAYS if days is None else days))
