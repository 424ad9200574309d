"""A plant's demand and capacity, before any plan is made."""

from autoclave_core.exploring.exploration import Exploration, explore

__all__ = ["Exploration", "explore"]
