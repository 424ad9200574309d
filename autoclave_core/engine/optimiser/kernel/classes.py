"""The plant's own rules on the classes of tools in a load. `scheduling/capacity.py` does the same in Python."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plant import NOT_WITH, OF_CLASS
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.tool_holds import is_in


@compiled
def _rule_allows(state: SearchState, rule: int, most: int, first_cure: int, tool: int) -> bool:
    role = state.class_roles[tool, rule]
    members = role & OF_CLASS
    cure = first_cure
    while cure != NONE:
        other = state.assigned[cure]
        other_role = state.class_roles[other.tool, rule]
        if (role & OF_CLASS and other_role & NOT_WITH) or (role & NOT_WITH and other_role & OF_CLASS):
            return False
        # A shared tool is counted with the first of its parts.
        if other_role & OF_CLASS and not is_in(state, other.previous_on_tool, other.load):
            members += 1
        cure = other.next_in_load
    return members <= most


@inlined
def classes_allow(state: SearchState, autoclave: int, first_cure: int, tool: int) -> bool:
    """Return whether the tool may be added to the load that has this first cure, or to an empty one if that is NONE."""
    if not state.tools[tool].is_ruled:
        return True
    for rule in range(state.class_limits.shape[1]):
        most = state.class_limits[autoclave, rule]
        if most != NONE and state.class_roles[tool, rule] and not _rule_allows(state, rule, most, first_cure, tool):
            return False
    return True
