"""Each part's tools, from the log or else from the tool list, with a stand-in where neither knows."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from autoclave_core.engine.model.plant import Tool
from autoclave_core.history.pieces import GoodCure, Piece
from autoclave_core.history.records import PlantRecords
from autoclave_core.history.review import Review
from autoclave_core.io.parsing.names import Register


class Tooling:
    """`tools` are the plant's, with the stand-ins."""

    def __init__(self, records: PlantRecords, pieces: Sequence[Piece], review: Review) -> None:
        self.tools = dict(records.plant.tools)
        self._records = records
        self._register = Register("tool", "", [*records.tool_copies, *self.tools])
        self._stand_ins: list[str] = []
        logged: dict[str, list[str]] = defaultdict(list)
        for piece in pieces:
            for cure in piece.cures:
                logged[piece.part] += self._named(cure.tool)
        self._of_part: dict[str, tuple[str, ...]] = {}
        from_tool_list = []
        for part in logged:
            route = records.plant.routes.get(part, ())
            known = logged[part] or [tool for step in route for tool in step.tools]
            listed = [] if known else [copy for tool in records.tools_naming(part) for copy in self._named(tool)]
            if listed:
                from_tool_list.append(part)
            self._of_part[part] = tuple(dict.fromkeys(known or listed or self._named(part)))
        self._users = Counter((cure.load, self.choices(piece, cure)) for piece in pieces for cure in piece.cures)
        review.add_names("derived", "tools_from_list", from_tool_list)
        review.add_names("assumed", "stand_in_tools", self._stand_ins)

    def choices(self, piece: Piece, cure: GoodCure) -> tuple[str, ...]:
        """Return the tools that the cure may have been on."""
        return tuple(self._named(cure.tool)) or self._of_part[piece.part]

    def exact(self, piece: Piece, cure: GoodCure) -> str | None:
        """Return the cure's tool, where there is no doubt."""
        choices = self.choices(piece, cure)
        return choices[0] if len(choices) == 1 else None

    def parts_on_tool(self, piece: Piece, cure: GoodCure) -> int:
        """Return how many parts that run had on the cure's tool, at the least."""
        choices = self.choices(piece, cure)
        return math.ceil(self._users[cure.load, choices] / len(choices))

    def by_load(self, pieces: Sequence[Piece]) -> Mapping[str, list[Tool]]:
        """Return each load's tools. Where the log leaves a choice, they are the first that would do."""
        names: dict[str, dict[str, None]] = defaultdict(dict)
        for piece in pieces:
            for cure in piece.cures:
                choices = self.choices(piece, cure)
                names[cure.load] |= dict.fromkeys(choices[: self._users[cure.load, choices]])
        return {load: [self.tools[name] for name in of_load] for load, of_load in names.items()}

    def _named(self, name: str | None) -> list[str]:
        """Return the tool of this name, or its copies. One that is not in the tool list gets a stand-in."""
        if name is None:
            return []
        name = self._register.find(name) or name
        if known := [copy for copy in self._records.tool_copies.get(name, [name]) if copy in self.tools]:
            return known
        listed = list(self._records.plant.tools.values())
        middling_area = median_low(tool.area_mm2 for tool in listed)
        self.tools[name] = replace(next(tool for tool in listed if tool.area_mm2 == middling_area), name=name)
        self._stand_ins.append(name)
        return [name]
