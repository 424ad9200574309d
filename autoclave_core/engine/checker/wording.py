"""Times as the checker's messages give them."""

from datetime import datetime, timedelta

from autoclave_core.engine.model.clock import stamp


def duration(length: timedelta) -> str:
    """Exact to the minute, since a rule can be broken by one."""
    total = length // timedelta(minutes=1)
    hours, minutes = divmod(abs(total), 60)
    words = f"{minutes} min" if not hours else f"{hours} h {minutes} min" if minutes else f"{hours} h"
    return f"-{words}" if total < 0 else words


def between(start: datetime, end: datetime) -> str:
    return f"from {stamp(start)} to {stamp(end)}"
