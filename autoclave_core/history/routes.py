"""A route for each part that the records give none: its cures as the log has them, and the times around them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from autoclave_core.engine.model.plant import Step
from autoclave_core.history.durations import Durations
from autoclave_core.history.pieces import Piece
from autoclave_core.history.review import Review
from autoclave_core.history.tooling import Tooling
from autoclave_core.messages import Message

STEP_SPACING = 10


def route_names(pieces: Sequence[Piece], given: Mapping[str, object], review: Review) -> dict[str, str]:
    """Return the name of each piece's route. It is the part's, unless the piece had other cures than most."""
    seen: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for piece in pieces:
        seen[piece.part][piece.programs] += 1
    names = {}
    for piece in pieces:
        counts = seen[piece.part]
        usual = max(counts, key=lambda programs: (counts[programs], len(programs)))
        is_usual = piece.part in given or piece.programs == usual
        names[piece.name] = piece.part if is_usual else f"{piece.part} ({' + '.join(piece.programs)})"
    review.add_names("assumed", "unusual_cures", [piece.name for piece in pieces if names[piece.name] != piece.part])
    return names


def derive_routes(
    pieces: Sequence[Piece], names: Mapping[str, str], durations: Durations, tooling: Tooling, review: Review
) -> dict[str, tuple[Step, ...]]:
    """Return the routes of these pieces, by the `names` that they have."""
    alike: dict[str, list[Piece]] = defaultdict(list)
    for piece in pieces:
        alike[names[piece.name]].append(piece)
    routes = {name: _route(alike[name], pieces, durations, tooling) for name in sorted(alike)}
    if not routes:
        return {}
    review.add("derived", "routes", len(routes), Message("history.routes", count=len(routes)))
    for program in sorted({program for piece in pieces for program in piece.programs}):
        hours = {name: getattr(durations, name)[program] for name in ("cure", "before", "after")}
        review.add("derived", f"program {program}", hours, Message("history.program", program=program, **hours))
    shared = [name for name, route in routes.items() if any(step.parts_per_tool > 1 for step in route)]
    review.add_names("derived", "shared_tools", shared)
    review.add_names("derived", "several_cures", [name for name in routes if len(alike[name][0].cures) > 1])
    review.add("assumed", "layup", None, Message("history.no_layup"))
    return routes


def _route(
    pieces: Sequence[Piece], everyone: Sequence[Piece], durations: Durations, tooling: Tooling
) -> tuple[Step, ...]:
    programs = pieces[0].programs
    cures = [_cure(pieces, position, durations, tooling) for position in range(len(programs))]
    stays_on_tool = all(cure.parts_per_tool == 1 for cure in cures) and all(
        _keeps_tool(piece, everyone, tooling) for piece in pieces
    )
    steps = [Step(0, "other", durations.before[programs[0]]), cures[0]]
    for program, cure in zip(programs[1:], cures[1:], strict=True):
        if not stays_on_tool:
            steps.append(Step(0, "demould", 0))
        steps += [Step(0, "other", durations.between[program]), cure]
    steps.append(Step(0, "other", durations.after[programs[-1]]))
    needed = [step for step in steps if step.hours or step.kind != "other"]
    return tuple(replace(step, number=STEP_SPACING * rank) for rank, step in enumerate(needed, 1))


def _cure(pieces: Sequence[Piece], position: int, durations: Durations, tooling: Tooling) -> Step:
    cures = [(piece, piece.cures[position]) for piece in pieces]
    program = pieces[0].programs[position]
    return Step(
        0,
        "cure",
        durations.cure[program],
        program,
        tools=_most_used_first(tool for each in cures for tool in tooling.choices(*each)),
        autoclaves=_most_used_first(cure.autoclave for _, cure in cures),
        parts_per_tool=max(tooling.parts_on_tool(*each) for each in cures),
    )


def _most_used_first(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name, _ in Counter(names).most_common())


def _keeps_tool(piece: Piece, everyone: Sequence[Piece], tooling: Tooling) -> bool:
    """Return whether all its cures were on one tool, which no other piece was on in between."""
    if len(piece.cures) == 1:
        return True
    choices = {tooling.choices(piece, cure) for cure in piece.cures}
    if len(choices) > 1:
        return False
    return not any(
        piece.cures[0].start < cure.start < piece.cures[-1].start and tooling.choices(other, cure) in choices
        for other in everyone
        if other is not piece
        for cure in other.cures
    )
