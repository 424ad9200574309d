"""The sections of the study notebook. Each `show_` function displays one."""

from autoclave_core.views.study.sections import (
    show_claims,
    show_layouts,
    show_like_for_like,
    show_manual_plan,
    show_notice,
    show_periods,
    show_progress,
    show_raised_limits,
    show_totals,
)
from autoclave_core.views.study.tables import in_words

__all__ = [
    "in_words",
    "show_claims",
    "show_layouts",
    "show_like_for_like",
    "show_manual_plan",
    "show_notice",
    "show_periods",
    "show_progress",
    "show_raised_limits",
    "show_totals",
]
