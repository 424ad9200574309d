"""Lays pieces one by one into the largest free rectangles, and searches over their order and their poses."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from random import Random
from typing import NamedTuple

from autoclave_core.engine.packing.instance import Arrangement, Piece, Pose, Position, Shelf

Box = tuple[int, int, int, int]  # x and y of the near corner, then of the far one
Rule = Callable[[Box, int, int], tuple[int, int]]  # rates a free box for a footprint; the lowest wins
Turn = tuple[int, Pose | None]  # a piece, and the pose to give it if there is room

RULES: tuple[Rule, ...] = (
    lambda box, along, across: (box[0], box[1]),
    lambda box, along, across: (min(box[2] - box[0] - along, box[3] - box[1] - across), box[0]),
    lambda box, along, across: (box[0] + along, box[1]),
    lambda box, along, across: (box[1] + across, box[0]),
    lambda box, along, across: ((box[2] - box[0]) * (box[3] - box[1]), box[3] - box[1] - across),
)
ORDERINGS: tuple[Callable[[Pose], int], ...] = (
    lambda pose: pose.along * pose.across,
    lambda pose: max(pose.along, pose.across),
    lambda pose: min(pose.along, pose.across),
    lambda pose: pose.along + pose.across,
    lambda pose: pose.across,
)
TRIALS_PER_ROUND = 250
WARMTH = 0.03  # how much more area a trial may leave out and still be kept, as a share of the mean piece


class _Floor(NamedTuple):
    """What is left of one shelf."""

    boxes: list[Box]
    area: int
    tools: int


class _Stage(NamedTuple):
    """The load after one more piece has had its turn."""

    floors: tuple[_Floor, ...]
    left_out: int  # area
    position: Position | None


class LocalSearch:
    """`best` is the arrangement that has left out the least area so far."""

    def __init__(self, shelves: Sequence[Shelf], pieces: Sequence[Piece]) -> None:
        self.shelves = shelves
        self.pieces = pieces
        self.best: Arrangement = {}
        self._least_left_out = math.inf
        self._rng = Random(0)
        self._narrowest = min(min(pose.along, pose.across) for piece in pieces for pose in piece.poses)
        floors = tuple(_Floor([(0, 0, s.length, s.width)], s.most_area, s.most_tools) for s in shelves)
        self._empty = _Stage(floors, 0, None)
        self._starts = cycle(self._plain_starts())

    @property
    def solved(self) -> bool:
        return len(self.best) == len(self.pieces)

    def try_plain_orders(self) -> None:
        for rule, turns in self._plain_starts():
            if not self.solved:
                self._lay(rule, turns, [self._empty], math.inf)

    def improve(self, trials: int) -> None:
        """Anneal in short rounds, each from another plain order and rule."""
        warmth = WARMTH * sum(piece.area for piece in self.pieces) / len(self.pieces)
        for _ in range(math.ceil(trials / TRIALS_PER_ROUND)):
            if self.solved:
                return
            rule, turns = next(self._starts)
            stages = self._lay(rule, turns, [self._empty], math.inf)
            for _ in range(TRIALS_PER_ROUND):
                if self.solved:
                    break
                changed, unchanged = self._vary(turns, stages)
                limit = stages[-1].left_out + warmth * self._rng.expovariate(1)
                trial = self._lay(rule, changed, stages[: unchanged + 1], limit)
                if trial[-1].left_out <= limit:
                    turns = changed
                    stages = trial

    def _plain_starts(self) -> Iterator[tuple[Rule, list[Turn]]]:
        for size in ORDERINGS:
            # Pieces that suit few shelves go first, before others take their room.
            keys = [(len({pose.shelf for pose in piece.poses}), -size(piece.poses[0])) for piece in self.pieces]
            for rule in RULES:
                yield rule, [(index, None) for index in sorted(range(len(keys)), key=keys.__getitem__)]

    def _vary(self, turns: list[Turn], stages: list[_Stage]) -> tuple[list[Turn], int]:
        """A neighbouring list of turns, and how many at its head are as before."""
        rng = self._rng
        changed = turns.copy()
        draw = rng.random()
        first = rng.randrange(len(turns))
        second = rng.randrange(len(turns))
        piece = turns[first][0]
        if draw < 0.25 and len(self.pieces[piece].poses) > 1:
            lies = stages[first + 1].position
            changed[first] = piece, rng.choice([p for p in self.pieces[piece].poses if not lies or p != lies.pose])
            return changed, first
        if draw < 0.6:
            changed[first], changed[second] = changed[second], changed[first]
            return changed, min(first, second)
        if draw < 0.7:
            first = rng.choice([place for place, stage in enumerate(stages[1:]) if stage.position is None])
            second = rng.randint(0, first)
        changed.insert(second, changed.pop(first))
        return changed, min(first, second)

    def _lay(self, rule: Rule, turns: list[Turn], stages: list[_Stage], limit: float) -> list[_Stage]:
        """Extend `stages` by the turns still to take, giving up once more than `limit` is left out."""
        floors, left_out, _ = stages[-1]
        for index, wish in turns[len(stages) - 1 :]:
            area, poses = self.pieces[index]
            position = (wish and _best_position(rule, floors, area, (wish,))) or _best_position(
                rule, floors, area, poses
            )
            if position:
                shelf = position.pose.shelf
                boxes, free_area, tools = floors[shelf]
                floor = _Floor(_carve(boxes, position, self._narrowest), free_area - area, tools - 1)
                floors = (*floors[:shelf], floor, *floors[shelf + 1 :])
            else:
                left_out += area
            stages.append(_Stage(floors, left_out, position))
            if left_out > limit:
                return stages
        if left_out < self._least_left_out:
            self._least_left_out = left_out
            self.best = {turn[0]: s.position for turn, s in zip(turns, stages[1:], strict=True) if s.position}
        return stages


def _best_position(rule: Rule, floors: Sequence[_Floor], area: int, poses: Sequence[Pose]) -> Position | None:
    best = None
    for pose in poses:
        shelf, along, across, _ = pose
        boxes, free_area, tools = floors[shelf]
        if area <= free_area and tools:
            for box in boxes:
                if along <= box[2] - box[0] and across <= box[3] - box[1]:
                    rating = rule(box, along, across)
                    if best is None or rating < best[0]:
                        best = rating, pose, box
    return best and Position(best[1], best[2][0], best[2][1])


def _carve(boxes: list[Box], position: Position, narrowest: int) -> list[Box]:
    """The largest free boxes once this position is taken, without slivers that no piece could use."""
    pose, left, near = position
    right = left + pose.along
    far = near + pose.across
    kept = []
    cut = []
    for box in boxes:
        x0, y0, x1, y1 = box
        if x0 >= right or x1 <= left or y0 >= far or y1 <= near:
            kept.append(box)
            continue
        if left - x0 >= narrowest:
            cut.append((x0, y0, left, y1))
        if x1 - right >= narrowest:
            cut.append((right, y0, x1, y1))
        if near - y0 >= narrowest:
            cut.append((x0, y0, x1, near))
        if y1 - far >= narrowest:
            cut.append((x0, far, x1, y1))
    while cut:
        x0, y0, x1, y1 = box = cut.pop()
        for other in kept + cut:
            if other[0] <= x0 and other[1] <= y0 and other[2] >= x1 and other[3] >= y1:
                break
        else:
            kept.append(box)
    return kept
