"""For autoclaves with racks: share the pieces out among the shelves first, then lay out each shelf alone.

Near the area threshold only a few splits keep it on every shelf, and a search of all shelves at once seldom meets one.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from autoclave_core.engine.packing.instance import Arrangement, Piece, Shelf
from autoclave_core.engine.packing.local_search import TRIALS_PER_ROUND, LocalSearch

Split = tuple[tuple[int, ...], ...]  # the pieces on each shelf
STEPS_PER_SPLIT = 500


def arrange_by_splits(shelves: Sequence[Shelf], pieces: Sequence[Piece], trials: int) -> Arrangement | None:
    rounds = trials // TRIALS_PER_ROUND
    by_size = sorted(range(len(pieces)), key=lambda index: -pieces[index].area)
    walk = islice(_walk(shelves, pieces, by_size), rounds * STEPS_PER_SPLIT)
    splits = list(islice(filter(None, walk), rounds))
    searches: dict[tuple[int, tuple[int, ...]], LocalSearch] = {}
    while splits and rounds > 0:
        for split in splits[:rounds]:
            arrangement: Arrangement = {}
            # The smaller shelves come first, as they are quicker to rule a split out.
            for level, group in reversed([(level, group) for level, group in enumerate(split) if group]):
                if (level, group) not in searches:
                    searches[level, group] = LocalSearch(shelves, [_confined(pieces[i], level) for i in group])
                search = searches[level, group]
                search.improve(TRIALS_PER_ROUND)
                arrangement |= {group[rank]: position for rank, position in search.best.items()}
                if not search.solved:
                    break
            if len(arrangement) == len(pieces):
                return arrangement
        rounds -= len(splits)
    return None


def _confined(piece: Piece, level: int) -> Piece:
    return Piece(piece.area, tuple(pose for pose in piece.poses if pose.shelf == level))


def _walk(shelves: Sequence[Shelf], pieces: Sequence[Piece], order: Sequence[int]) -> Iterator[Split | None]:
    """Each split within the limits of area and count, and None for every other step, so that steps can be counted."""
    stack: list[Split] = [((),) * len(shelves)]
    while stack:
        split = stack.pop()
        shared_out = sum(map(len, split))
        yield split if shared_out == len(order) else None
        for index in order[shared_out : shared_out + 1]:
            for level in sorted({pose.shelf for pose in pieces[index].poses}, reverse=True):
                group = (*split[level], index)
                shelf = shelves[level]
                if len(group) <= shelf.most_tools and sum(pieces[i].area for i in group) <= shelf.most_area:
                    stack.append((*split[:level], group, *split[level + 1 :]))
