"""A period lived through one morning at a time, with no hindsight."""

from autoclave_core.day_by_day.mornings import MORNING, Replay, replay

__all__ = ["MORNING", "Replay", "replay"]
