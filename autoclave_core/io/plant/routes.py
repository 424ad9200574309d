"""Routes from their records, refusing any that no plan could follow."""

import re
from collections import Counter, defaultdict

from autoclave_core.engine.model.plant import UNNAMED_CREW, Step
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.io.diagnostics import quoted, some
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.plant.equipment import ToolCopies
from autoclave_core.io.schema.words import STEP_KINDS, folded, resembled
from autoclave_core.messages import Message

_CURE_COLUMNS = ("program", "tools", "autoclaves", "max_out_time_h", "max_hours")
_AUTOCLAVE_WORD = re.compile("autoclav|autoklav|热压|进罐")
_MOULDING_WORDS = {word: kind for word, kind in STEP_KINDS.meanings.items() if kind != "other"}


def settle_kinds(records: Records) -> None:
    """Give each step of the plant's own naming a kind, and clear from each step what its kind cannot have."""
    _take_autoclave_steps(records)
    _take_other_steps(records)
    # An export may repeat a part's out-time on all its rows, and then nothing is lost.
    limited = {row["part"] for row in records.rows if row["kind"] == "cure" and row["max_out_time_h"] is not None}
    for row in records.rows:
        if row["kind"] not in ("layup", "demould"):
            row.update(crew=None, people=1, unbroken=False)
        if row["kind"] in (None, "cure"):
            continue
        if row["max_out_time_h"] is not None and row["part"] not in limited:
            records.warn(row, "max_out_time_h", Message("read.out_time_ignored"), Message("read.move_to_cure"))
        row.update(dict.fromkeys(_CURE_COLUMNS), parts_per_tool=1)


def _own_named(records: Records) -> list[Row]:
    """Return the rows whose kind is still a name of the plant's own."""
    return [row for row in records.rows if row["kind"] is not None and row["kind"] not in STEP_KINDS.spellings]


def _take_autoclave_steps(records: Records) -> None:
    """Take a step that is named after the autoclave as the cure of its program, if no other step could be that."""
    named = [row for row in _own_named(records) if row["program"] and _AUTOCLAVE_WORD.search(folded(row["kind"]))]
    cures = [row for row in records.rows if row["kind"] == "cure"]
    claims = Counter((row["part"], row["program"]) for row in (*named, *cures))
    taken = [row for row in named if claims[row["part"], row["program"]] == 1]
    if taken:
        records.note(Message("read.cure_steps", names=some(dict.fromkeys(quoted(row["kind"]) for row in taken))))
    for row in taken:
        row["kind"] = "cure"


def _take_other_steps(records: Records) -> None:
    """Take the remaining names as `other`. Refuse a step that may be a cure, and warn of a name that is near a kind."""
    rows = _own_named(records)
    if not rows:
        return
    names = list(dict.fromkeys(row["kind"] for row in rows))
    records.note(Message("read.other_steps", names=[quoted(name) for name in names[:100]]))
    near_kinds = {name: resembled(name, _MOULDING_WORDS) for name in names}
    cured = {(row["part"], row["program"]) for row in records.rows if row["kind"] == "cure"}
    hint = Message("read.use_one_of", choices=STEP_KINDS.choices(records.language))
    for row in rows:
        name = row["kind"]
        row["kind"] = "other"
        near_kind = near_kinds[name]
        # An export may repeat the program and tools of a part's cure on all its rows.
        has_own_cure = row["tools"] and (row["part"], row["program"]) not in cured
        if row["program"] and (near_kind == "cure" or has_own_cure):
            records.fault(row, "kind", Message("read.unknown_cure", name=quoted(name)), hint)
        elif near_kind:
            problem = Message("read.close_kind", name=quoted(name), kind=STEP_KINDS.spell(near_kind, records.language))
            records.warn(row, "kind", problem, hint)


def build_routes(records: Records, tools: ToolCopies) -> dict[str, tuple[Step, ...]]:
    """The routes that are free of faults."""
    by_part: dict[str, list[Row]] = defaultdict(list)
    for row in records.rows:
        by_part[row["part"]].append(row)
        if row.sound and row["kind"] == "cure":
            row["tools"] = tuple(copy for tool in row["tools"] or () for copy in tools.all_of(tool))
            _check_cure(records, row)
        if row.sound and not row["people"]:
            records.fault(row, "people", Message("read.nobody"), Message("read.give_one_or_more"))
    routes = {}
    for part, rows in by_part.items():
        if all(row.sound for row in rows):
            route = tuple(sorted(map(_step, rows), key=lambda step: step.number))
            _check_mouldings(records, part, route, {row["step"]: row for row in rows})
            routes[part] = route
    return routes


def _step(row: Row) -> Step:
    return Step(
        row["step"],
        row["kind"],
        row["hours"],
        row["program"],
        row["tools"] or (),
        row["autoclaves"] or (),
        row["max_out_time_h"],
        row["crew"] or UNNAMED_CREW,
        row["people"],
        row["parts_per_tool"],
        row["max_hours"],
        unbroken=row["unbroken"],
    )


def _check_cure(records: Records, row: Row) -> None:
    if not row["program"]:
        records.fault(row, "program", Message("read.no_program"), Message("read.name_program"))
    if not row["tools"]:
        records.fault(row, "tools", Message("read.no_tools"), Message("read.list_tools"))
    if not _step(row).minutes:
        records.fault(row, "hours", Message("read.no_hours"), Message("read.give_hours"))
    if not row["parts_per_tool"]:
        records.fault(row, "parts_per_tool", Message("read.no_parts_on_tool"), Message("read.give_one_or_more"))
    if row["max_hours"] is not None and row["max_hours"] < row["hours"]:
        problem = Message("read.bears_less", most=row["max_hours"], hours=row["hours"])
        records.fault(row, "max_hours", problem, Message("read.raise_max_hours"))


def _check_mouldings(records: Records, part: str, route: tuple[Step, ...], rows: dict[int, Row]) -> None:
    for moulding in mouldings(route):
        cures = [step for step in moulding if step.kind == "cure"]
        if not cures:
            problem = Message("read.no_cure_between", part=quoted(part), step=moulding[0].number)
            records.fault(rows[moulding[-1].number], "kind", problem, Message("read.add_cure"))
        elif len(cures) > 1 and (shared := [cure for cure in cures if cure.parts_per_tool > 1]):
            problem = Message("read.shared_co_bond", part=quoted(part))
            records.fault(rows[shared[0].number], "parts_per_tool", problem, Message("read.one_part_per_tool"))
        elif len(cures) > 1 and not set.intersection(*(set(cure.tools) for cure in cures)):
            problem = Message("read.no_common_tool", part=quoted(part))
            hint = Message("read.list_common_tool")
            records.warn(rows[cures[-1].number], "tools", problem, hint)
