"""The work under way, from the tables that rolling forward writes."""

from collections.abc import Mapping
from typing import Any

from autoclave_core.engine.model.plant import UNNAMED_CREW
from autoclave_core.engine.model.shop_state import HeldTool, RunningChangeover, RunningLoad, RunningStep
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.plant.equipment import ToolCopies


def build_shop_state(tables: Mapping[str, Records], copies: ToolCopies) -> dict[str, Any]:
    """Return the plant's fields for these tables."""
    return {
        "running_loads": tuple(
            RunningLoad(row["load"] or "", row["autoclave"], row["program"] or "", row["start"], row["end"])
            for row in tables["running_loads"].sound
        ),
        "running_changeovers": tuple(
            RunningChangeover(row["autoclave"], row["program"], row["start"])
            for row in tables["running_changeovers"].sound
        ),
        "running_steps": tuple(
            RunningStep(
                row["order"],
                row["step"],
                row["start"],
                row["end"],
                row["crew"] or UNNAMED_CREW,
                row["people"],
                row["load"],
            )
            for row in tables["running_steps"].sound
        ),
        "held_tools": tuple(
            HeldTool(tool, row["until"], row["order"])
            for row in tables["held_tools"].sound
            for tool in copies.all_of(row["tool"])
        ),
    }
