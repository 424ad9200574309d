"""Plans that version 0.1 wrote. It kept a waiting part in the values of its cure's reason, in `messages.json`."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.io.plan.codes import UNUSABLE, decoded, stored_messages
from autoclave_core.io.plan.waiting import WaitingRow, with_waiting_rows

_OLD_CODE = ("replan", "laid_up")  # no longer in any catalogue


def with_waiting_parts_of_0_1(plan: Plan, messages: Path) -> Plan:
    """Return the plan with those parts as records, and each one's own reason in place of the sentence around it."""
    rows: list[WaitingRow] = []
    unplanned = list(plan.unplanned)
    for stored in stored_messages(messages):
        with suppress(*UNUSABLE):
            if tuple(stored["code"].split(".")) != _OLD_CODE:
                continue
            values = stored["values"]
            position = [cure.order for cure in unplanned].index(values["order"])
            rows += _rows(values, unplanned[position].step)
            unplanned[position] = replace(unplanned[position], detail=decoded(values["why"]))
    return with_waiting_rows(replace(plan, unplanned=tuple(unplanned)), rows)


def _rows(values: dict[str, Any], cure: int) -> list[WaitingRow]:
    spells = decoded(values["work"])
    in_spells = {number for number, _, _ in spells}
    spells += [(number, start, end) for number, start, end in decoded(values["steps"]) if number not in in_spells]
    return [WaitingRow(values["order"], cure, values["tool"], *spell) for spell in spells]
