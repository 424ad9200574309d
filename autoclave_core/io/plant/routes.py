"""Routes from their records, refusing any that no plan could follow."""

from collections import defaultdict

from autoclave_core.engine.model.plant import UNNAMED_CREW, Step
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.io.diagnostics import quoted
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.plant.equipment import ToolCopies
from autoclave_core.io.schema.words import STEP_KINDS, resembled
from autoclave_core.messages import Message

_CURE_COLUMNS = ("program", "tools", "autoclaves", "max_out_time_h", "max_hours")
_MOULDING_WORDS = {word: kind for word, kind in STEP_KINDS.meanings.items() if kind != "other"}


def settle_kinds(records: Records) -> None:
    """Take real step names as `other`, and clear from such steps what only a cure can have."""
    taken: dict[str, str | None] = {}
    # An export may repeat what belongs to a part's cure on all its rows, and then nothing is lost.
    cures = [row for row in records.rows if row["kind"] == "cure"]
    programs = {(row["part"], row["program"]) for row in cures}
    limited = {row["part"] for row in cures if row["max_out_time_h"] is not None}
    for row in records.rows:
        if row["kind"] not in ("layup", "demould"):
            row.update(crew=None, people=1)
        if (name := row["kind"]) is None or name == "cure":
            continue
        if name not in STEP_KINDS.spellings:
            if name not in taken:
                taken[name] = resembled(name, _MOULDING_WORDS)
            _take_as_other(records, row, taken[name], (row["part"], row["program"]) in programs)
        if row["max_out_time_h"] is not None and row["part"] not in limited:
            records.warn(row, "max_out_time_h", Message("read.out_time_ignored"), Message("read.move_to_cure"))
        row.update(dict.fromkeys(_CURE_COLUMNS), parts_per_tool=1)
    if taken:
        records.note(Message("read.other_steps", names=[*map(quoted, list(taken)[:100])]))


def _take_as_other(records: Records, row: Row, close: str | None, repeats_cure: bool) -> None:
    name, row["kind"] = quoted(row["kind"]), "other"
    hint = Message("read.use_one_of", choices=STEP_KINDS.choices(records.language))
    if row["program"] and (close == "cure" or (row["tools"] and not repeats_cure)):
        records.fault(row, "kind", Message("read.unknown_cure", name=name), hint)
    elif close:
        records.warn(
            row, "kind", Message("read.close_kind", name=name, kind=STEP_KINDS.spell(close, records.language)), hint
        )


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
    rest = row["max_out_time_h"], row["crew"] or UNNAMED_CREW, row["people"], row["parts_per_tool"], row["max_hours"]
    return Step(
        row["step"], row["kind"], row["hours"], row["program"], row["tools"] or (), row["autoclaves"] or (), *rest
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
