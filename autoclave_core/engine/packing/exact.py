"""An exhaustive search, which settles small loads either way.

The pieces of any layout can be put in an order in which each sits in a corner of the staircase that encloses those
before it (Martello, Pisinger and Vigo, 2000). So trying every piece in every corner misses no layout.
"""

from collections.abc import Sequence

from autoclave_core.engine.packing.instance import Arrangement, Piece, Position, Shelf

Staircase = tuple[tuple[int, int], ...]  # the outer corners, x rising and y falling


class OutOfSteps(Exception):
    """The search was cut short, so it proves nothing."""


class ExactSearch:
    """One budget of steps serves all the calls of `arrange`."""

    def __init__(self, shelves: Sequence[Shelf], pieces: Sequence[Piece], steps: int) -> None:
        self.shelves = shelves
        self.pieces = pieces
        self.steps = steps
        self._later_room = [sum(s.length * s.width for s in shelves[index + 1 :]) for index in range(len(shelves))]
        self._dead_ends: set[tuple[tuple[int, ...], int, Staircase, int, int]] = set()

    def arrange(self, chosen: Sequence[int]) -> Arrangement | None:
        """A layout of these pieces, or None if there is none."""
        return self._extend(tuple(chosen), 0, (), 0, 0)

    def _extend(
        self, left: tuple[int, ...], level: int, stairs: Staircase, area: int, count: int
    ) -> Arrangement | None:
        if not left:
            return {}
        state = left, level, stairs, area, count
        if level == len(self.shelves) or state in self._dead_ends:
            return None
        self.steps -= len(left)
        if self.steps < 0:
            raise OutOfSteps
        for index, position in self._moves(*state):
            rest = tuple(other for other in left if other != index)
            raised = _raised(stairs, position.x + position.pose.along, position.y + position.pose.across)
            found = self._extend(rest, level, raised, area + self.pieces[index].area, count + 1)
            if found is not None:
                return {index: position, **found}
        self._dead_ends.add(state)
        return self._extend(left, level + 1, (), 0, 0)

    def _moves(
        self, left: tuple[int, ...], level: int, stairs: Staircase, area: int, count: int
    ) -> list[tuple[int, Position]]:
        """Each way to add a piece to this shelf; none where the rest can be seen not to fit."""
        shelf = self.shelves[level]
        moves = []
        seen = set()
        corners = list(zip([0, *(x for x, _ in stairs)], [*(y for _, y in stairs), 0], strict=True))
        for index in left:
            piece = self.pieces[index]
            if piece in seen:
                continue
            seen.add(piece)
            options = [
                (index, Position(pose, x, y))
                for pose in piece.poses
                if pose.shelf == level and count < shelf.most_tools and area + piece.area <= shelf.most_area
                for x, y in corners
                if x + pose.along <= shelf.length and y + pose.across <= shelf.width
            ]
            if not options and piece.poses[-1].shelf <= level:
                return []
            moves += options
        room = self._later_room[level]
        ceiling = shelf.width
        for x, y in sorted({(position.x, position.y) for _, position in moves}):
            room += (shelf.length - x) * (ceiling - y)
            ceiling = y
        return moves if sum(self.pieces[index].grown_area for index in left) <= room else []


def _raised(stairs: Staircase, right: int, far: int) -> Staircase:
    return tuple(sorted([(right, far), *((x, y) for x, y in stairs if x > right or y > far)]))
