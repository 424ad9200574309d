"""The HTML templates. They escape every value, so users' text stays text."""

from datetime import datetime
from typing import Any

import jinja2

from autoclave_core.engine.model.clock import stamp
from autoclave_core.views import theme

# Not strftime's %a, which follows the machine's language.
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def _day(moment: datetime) -> str:
    return f"{_WEEKDAYS[moment.weekday()]} {moment.date()}"


def _time_from(moment: datetime, since: datetime) -> str:
    """Just the time, if it is the same day."""
    return f"{moment:%H:%M}" if moment.date() == since.date() else f"{_day(moment)} {moment:%H:%M}"


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals["theme"] = theme
_TEMPLATES.filters |= {
    "stamp": stamp,
    "day": _day,
    "day_time": lambda moment: f"{_day(moment)} {moment:%H:%M}",
    "time_from": _time_from,
}


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(values)
